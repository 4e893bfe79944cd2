import { Readable } from 'node:stream';
import { vi } from 'vitest';
import { run, screen } from './in-process.js';

/** Runs the command in this process. A string is given to it one character to one byte. */
export async function h1(args, input = '', err = screen(false)) {
  const pieces = typeof input === 'string' ? [Buffer.from(input, 'latin1')] : input;
  const stdin = vi
    .spyOn(process, 'stdin', 'get')
    .mockReturnValue(input instanceof Readable ? input : Readable.from(pieces));
  try {
    const { status, stdout, stderr } = await run(args, { err });
    const bytes = Buffer.from(stdout, 'latin1');
    return { status, bytes, stdout: bytes.toString(), stderr };
  } finally {
    stdin.mockRestore();
  }
}

/** Runs `h1 inspect --json`. */
export async function inspect(input, ...flags) {
  const result = await h1(['inspect', '--json', ...flags], input);
  const lines = result.stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
  return { ...result, lines, last: lines.at(-1) };
}
