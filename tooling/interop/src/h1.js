// The built command, as a user runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const H1 = fileURLToPath(new URL('../../../packages/cli/dist/h1.js', import.meta.url));

/**
 * Starts `h1`.
 * @param {readonly string[]} args
 */
export function startH1(args) {
  return spawn(process.execPath, [H1, ...args], { stdio: ['pipe', 'pipe', 'ignore'] });
}

/**
 * The exit status of `h1 inspect --json`, and its lines.
 * @param {readonly string[]} args
 */
export async function inspectJson(...args) {
  const child = startH1(['inspect', '--json', ...args]);
  const [printed, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  const lines = printed.split('\n').filter((line) => line !== '');
  return { status, items: lines.map((line) => JSON.parse(line)) };
}
