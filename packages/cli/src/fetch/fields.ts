// The fields that `--header` gives or drops.
import { buffer } from 'node:stream/consumers';
import { MessageHeaders } from '@x/headers';
import { isToken } from '@x/headers/syntax';
import { usageError } from '../exit.js';
import { openInput } from '../input.js';

/** What the user has said about fields. */
export interface Fields {
  readonly given: MessageHeaders;
  /** Names, in lower case, that are to have no default. */
  readonly dropped: ReadonlySet<string>;
}

/** Reads the arguments of `--header`. No error quotes a value, which may be a secret. */
export async function readFields(args: readonly string[], signal: AbortSignal): Promise<Fields> {
  const given = new MessageHeaders();
  const dropped = new Set<string>();
  for (const argument of args) {
    for (const line of await linesOf(argument, signal)) {
      const [, name = '', value] = /^([^:;]*)(?::[ \t]*(.*?)|;)[ \t]*$/s.exec(line) ?? [];
      if (!isToken(name)) throw usageError('Give --header as "Name: value", "Name:" or "Name;"');
      if (/[\0-\b\n-\x1f\x7f]/.test(value ?? '')) {
        throw usageError(`The value of ${name} holds a line end or another control character`);
      }
      if (value === '') dropped.add(name.toLowerCase());
      else given.append(name, value ?? '');
    }
  }
  if (dropped.has('host')) throw usageError('Host cannot be dropped: HTTP/1.1 requires it');
  return { given, dropped };
}

/** One character to a byte, as a field holds them. */
async function linesOf(argument: string, signal: AbortSignal): Promise<string[]> {
  if (!argument.startsWith('@')) return [Buffer.from(argument).toString('latin1')];
  const bytes = await buffer(openInput(argument.slice(1), signal).pieces);
  return bytes
    .toString('latin1')
    .split(/\r?\n/)
    .filter((line) => line !== '');
}
