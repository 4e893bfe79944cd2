// Where a Fetch `Response` differs from the message that it stands for.
import { MessageHeaders } from '@x/headers';
import { toUtf8 } from '../utf8.js';

/** The codings that `fetch` undoes, though it leaves the fields that name them. */
const UNDONE_BY_FETCH = /^(?:gzip|x-gzip|deflate|br|zstd)$/i;
const GZIP_MAGIC = [0x1f, 0x8b];
const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
/** On the body stream that an h1kit client made: whether it undid the content codings. */
const CONTENT_DECODED = Symbol.for('h1kit.contentDecoded');

/** A reason phrase as a Fetch `statusText`, which cannot hold characters above U+00FF. */
export function toStatusText(reasonPhrase: string): string {
  return /[^\0-\xff]/.test(reasonPhrase) ? toUtf8(reasonPhrase) : reasonPhrase;
}

/**
 * The fields of a Fetch `Response`, less those that no longer describe its body. `fetch` undoes a
 * content coding without saying so, and `firstBytes` of the body help to tell whether it has.
 */
export function headersOfFetched(response: Response, firstBytes?: Uint8Array): MessageHeaders {
  const headers = new MessageHeaders(response.headers);
  if (response.body === null) return headers;
  const known = (response.body as { [CONTENT_DECODED]?: boolean })[CONTENT_DECODED];
  if (known !== undefined) headers.delete('transfer-encoding');
  if (headers.has('content-encoding') && (known ?? seemsDecoded(response, headers, firstBytes))) {
    headers.delete('content-encoding');
    headers.delete('content-length');
  }
  return headers;
}

function seemsDecoded(
  response: Response,
  headers: MessageHeaders,
  bytes: Uint8Array | undefined,
): boolean {
  const codings = headers.tokens('content-encoding');
  if (codings.length === 0 || !codings.every((coding) => UNDONE_BY_FETCH.test(coding)))
    return false;
  const startsAs = (magic: number[]): boolean => magic.every((byte, at) => bytes?.[at] === byte);
  const outer = codings[codings.length - 1].toLowerCase();
  // Only a response that was fetched has a URL. Not every runtime knows zstd.
  if (response.url !== '') return outer !== 'zstd' || !startsAs(ZSTD_MAGIC);
  // Any other may hold a fetched body, as `new Response(fetched.body, fetched)` does.
  if (bytes === undefined || bytes.length < ZSTD_MAGIC.length) return false;
  if (outer === 'zstd') return !startsAs(ZSTD_MAGIC);
  return outer.endsWith('gzip') && !startsAs(GZIP_MAGIC);
}
