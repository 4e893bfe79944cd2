// Sound forms of what was tolerated, so that nothing is passed on broken.
import type { MessageHeaders, Tolerance } from '@x/headers';
import type { ParseContext } from '@x/headers/reader';
import type { RequestHead, ResponseHead } from '../events.js';

// biome-ignore format: a list of words reads better filled
const OF_FRAMING_FIELDS: readonly Tolerance[] = [
  'oddContentLength', 'unusedFraming', 'repeatedChunked', 'chunkedInHttp10', 'emptyCoding',
  'identityCoding',
];

/**
 * The target of a request as it may be sent on: `rawTarget` with no fragment, and with spaces and
 * bytes that are not UTF-8 percent-encoded. Only a tolerance lets those in.
 */
export function soundTarget(head: Pick<RequestHead, 'rawTarget' | 'tolerated'>): string {
  const { rawTarget, tolerated } = head;
  if (tolerated.length === 0) return rawTarget;
  const unsound = tolerated.includes('latin1Target') ? /[ \x80-\xff]/g : / /g;
  const escaped = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return rawTarget.split('#', 1)[0].replace(unsound, escaped);
}

/** Drops the zone from an IPv6 Host, since it means something only to the sender (RFC 6874, 4). */
export function mendHost(headers: MessageHeaders, context: ParseContext): void {
  const [host, another] = headers.getAll('host');
  const mended = host?.replace(/^(\[[\da-f:.]+)%[\w.~%-]+\](?=[:\d]*$)/i, '$1]');
  if (mended === host || another !== undefined) return;
  context.tolerate('zoneInHost', 'InvalidHost', 'Host has a zone', 0);
  headers.set('Host', mended);
}

/** Makes odd framing fields say plainly what they were taken to mean. */
export function mendFraming({ headers, bodyLength, tolerated }: ResponseHead): void {
  if (!tolerated.some((tolerance) => OF_FRAMING_FIELDS.includes(tolerance))) return;
  const { kind } = bodyLength;
  const codings = headers
    .tokens('transfer-encoding')
    .map((coding) => coding.toLowerCase())
    .filter((coding, at, all) => coding !== 'chunked' || all[at - 1] !== coding);
  while (codings[0] === 'identity' || codings[0] === 'none') codings.shift();
  if (kind === 'none' || codings.length === 0) headers.delete('transfer-encoding');
  else headers.set('Transfer-Encoding', codings.join(', '));
  if (kind === 'fixed') headers.set('Content-Length', bodyLength.length);
  else if (kind !== 'none' || !/^\d{1,15}$/.test(headers.get('content-length') ?? '')) {
    headers.delete('content-length');
  }
}
