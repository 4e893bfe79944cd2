// Many responses have the same fields. Checking and writing them again is a tenth of a simple
// exchange, so one set is kept for as long as its Date holds.
import { MessageHeaders, type MessageHeadersInit } from '@x/headers';

type Plain = Readonly<Record<string, unknown>>;

const NO_FIELDS = {};

let second = 0;
let date = '';
let last: { readonly entries: [string, unknown][]; readonly fields: MessageHeaders } | undefined;

/** A response's fields, with Date added if it is missing. The result must not be changed. */
export function datedFields(given: MessageHeadersInit = NO_FIELDS): MessageHeaders {
  const now = Math.floor(Date.now() / 1000);
  if (now !== second) {
    second = now;
    // RFC 9110, section 5.6.7.
    date = new Date(now * 1000).toUTCString();
    last = undefined;
  }
  const isPlain = given?.constructor === Object && !(Symbol.iterator in given);
  if (isPlain && last && isSame(given as Plain, last.entries)) return last.fields;
  const fields = new MessageHeaders(given);
  if (!fields.has('date')) fields.append('Date', date);
  // Once a second, so that fields that always differ pay nothing for it.
  if (isPlain) last ??= { entries: Object.entries(given), fields };
  return fields;
}

/** A list as a value never counts as the same, since its members may have changed. */
function isSame(given: Plain, entries: readonly [string, unknown][]): boolean {
  let at = 0;
  for (const name in given) {
    const entry = entries[at++];
    const value = given[name];
    if (entry?.[0] !== name || entry[1] !== value || typeof value === 'object') return false;
  }
  return at === entries.length;
}
