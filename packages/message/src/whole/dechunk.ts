// How the fields of a message change once its body is held whole (RFC 9112, section 7.1.3).
import type { MessageHeaders } from '@x/headers';

/** Fields that must be known before the content is, so that a trailer cannot supply them. */
// biome-ignore format: a line for each purpose
const HEAD_ONLY = new RegExp(`^(?:${[
  'transfer-encoding|trailer|te|connection|keep-alive|upgrade|proxy-.*',
  'host|location|refresh|alt-svc|forwarded|x-forwarded-.*|via',
  'authorization|www-authenticate|authentication-info|strict-transport-security|access-control-.*',
  'cookie|set-cookie2?|clear-site-data',
  'age|cache-control|date|etag|expires|last-modified|pragma|retry-after|vary|warning',
  'content-(?!digest$|md5$).*|x-content-type-options',
].join('|')})$`, 'i');

/** Rewrites the fields of a chunked message as those of a plain one. */
export function dechunk(headers: MessageHeaders, bodySize: number): void {
  const codings = headers.tokens('transfer-encoding').slice(0, -1);
  if (codings.length > 0) headers.set('Transfer-Encoding', codings.join(', '));
  else headers.delete('transfer-encoding');
  headers.delete('trailer');
  headers.set('Content-Length', bodySize);
}

/** Undoes `dechunk` for output where a coding is left, since that may not stand beside a length. */
export function rechunked(headers: MessageHeaders): MessageHeaders {
  const codings = headers.get('transfer-encoding');
  if (codings === undefined || !headers.has('content-length')) return headers;
  if (headers.hasToken('transfer-encoding', 'chunked')) return headers;
  const copy = headers.filter((name) => name.toLowerCase() !== 'content-length');
  copy.set('Transfer-Encoding', `${codings}, chunked`);
  return copy;
}

/** Trailers as they may be sent on. A framing field is accepted there, but means nothing. */
export function withoutFraming(trailers: MessageHeaders): MessageHeaders {
  return trailers.filter((name) => !/^(?:content-length|transfer-encoding)$/i.test(name));
}

/** The trailer fields that may join the header fields (RFC 9110, section 6.5.1). */
export function mergeableNames(headers: MessageHeaders): (name: string) => boolean {
  const present = new Set(Array.from(headers, ([name]) => name.toLowerCase()));
  return (name) => !HEAD_ONLY.test(name) && !present.has(name.toLowerCase());
}
