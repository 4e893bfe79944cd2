// The shapes in which undici passes fields around.
import { MessageHeaders } from '@x/headers';
import { undiciError } from './errors.js';
import type { FieldRecord } from './types.js';

/** Names and values by turns. undici 7 puts a list for a value when it adapts a handler. */
type RawFields = readonly (Buffer | string | readonly (Buffer | string)[])[];

/** Reads and checks the fields of a request. */
export function readFields(given: unknown): MessageHeaders {
  const headers = new MessageHeaders();
  for (const [name, values] of pairsOf(given ?? [])) {
    for (const value of Array.isArray(values) ? values : [values]) {
      if (value === undefined) continue;
      const isPrimitive = value === null || Object(value) !== value;
      // What is not a primitive is left for `append` to refuse.
      headers.append(name as string, isPrimitive ? String(value ?? '') : value);
    }
  }
  return headers;
}

function pairsOf(given: unknown): Iterable<readonly unknown[]> {
  if (typeof given !== 'object' || given === null) {
    throw undiciError('argument', 'headers must be an object, an iterable or a list');
  }
  if (!(Symbol.iterator in given)) return Object.entries(given);
  const items = [...(given as Iterable<unknown>)];
  if (items.every((item) => Array.isArray(item) && item.length === 2)) return items as unknown[][];
  if (!Array.isArray(given) || items.length % 2 !== 0) {
    throw undiciError('argument', 'headers must hold a value for each name');
  }
  return Array.from({ length: items.length / 2 }, (_, at) => items.slice(2 * at, 2 * at + 2));
}

/** Names and values by turns, as bytes. */
export function toRawFields(pairs: Iterable<readonly [string, FieldRecord[string]]>): Buffer[] {
  const raw: Buffer[] = [];
  for (const [name, values = []] of pairs) {
    for (const value of Array.isArray(values) ? values : [values]) {
      raw.push(Buffer.from(name, 'latin1'), Buffer.from(String(value), 'latin1'));
    }
  }
  return raw;
}

/** Names and values by turns, as text. */
export function toTextFields(raw: RawFields | null): string[] {
  const text: string[] = [];
  for (let at = 0; raw && at < raw.length; at += 2) {
    const values = raw[at + 1];
    for (const value of Array.isArray(values) ? values : [values]) {
      text.push((raw[at] as Buffer).toString('latin1'), value.toString('latin1'));
    }
  }
  return text;
}

/** Fields by lower-case name. */
export function toRecord(raw: RawFields | null): FieldRecord {
  const text = toTextFields(raw);
  // Not an object yet, since a server may call a field `__proto__` or `constructor`.
  const fields = new Map<string, string | string[]>();
  for (let at = 0; at < text.length; at += 2) {
    const name = text[at].toLowerCase();
    const earlier = fields.get(name);
    if (Array.isArray(earlier)) earlier.push(text[at + 1]);
    else fields.set(name, earlier === undefined ? text[at + 1] : [earlier, text[at + 1]]);
  }
  return Object.fromEntries(fields);
}
