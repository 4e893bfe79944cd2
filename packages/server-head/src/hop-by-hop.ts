// The fields that concern one connection only (RFC 9110, section 7.6.1).
import type { MessageHeaders } from '@x/headers';

/** Fields that `Head` gives as members, and that the next hop needs written anew. */
export const INTERPRETED: readonly string[] = [
  'connection',
  'content-length',
  'transfer-encoding',
  'host',
  'upgrade',
];

/** Those, and the fields meant for the nearest proxy whether or not Connection names them. */
export const NOT_FORWARDED: readonly string[] = [
  ...INTERPRETED,
  'keep-alive',
  'te',
  'proxy-connection',
  'proxy-authorization',
];

/** A copy without the given fields and those that Connection names. */
export function withoutFields(headers: MessageHeaders, names: readonly string[]): MessageHeaders {
  const dropped = new Set(names);
  for (const option of headers.tokens('connection')) dropped.add(option.toLowerCase());
  return headers.filter((name) => !dropped.has(name.toLowerCase()));
}
