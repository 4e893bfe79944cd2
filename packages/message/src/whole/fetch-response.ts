// Where a Fetch `Response` differs from the message that it stands for.
import { MessageHeaders } from '@x/headers';
import { decodeLatin1 } from '@x/headers/bytes';
import { toUtf8 } from '../utf8.js';

/** The codings that `fetch` undoes, though it leaves the fields that name them. */
const UNDONE_BY_FETCH = /^(?:gzip|x-gzip|deflate|br|zstd)$/i;
const GZIP_START = /^\x1f\x8b/;
const ZSTD_START = /^\x28\xb5\x2f\xfd/;
/** Compressed bytes look random, and those start like this about once in ten million times. */
const TEXT_START = /^(?:[\t\n\r -~]{16}|[^\0-\x08\x0e-\x1f]{160})/;
const START_SIZE = 160;
/** On the body stream that an h1kit client made: whether it undid the content codings. */
const CONTENT_DECODED = Symbol.for('h1kit.contentDecoded');

/** A reason phrase as a Fetch `statusText`, which cannot hold characters above U+00FF. */
export function toStatusText(reasonPhrase: string): string {
  return /[^\0-\xff]/.test(reasonPhrase) ? toUtf8(reasonPhrase) : reasonPhrase;
}

/**
 * The fields of a Fetch `Response`, less those that no longer describe its body. `fetch` undoes a
 * content coding without saying so, and `firstBytes` of the body help to tell whether it has.
 * `isWhole` says that they are all of it.
 */
export function headersOfFetched(
  response: Response,
  firstBytes?: Uint8Array,
  isWhole = false,
): MessageHeaders {
  const headers = new MessageHeaders(response.headers);
  if (response.body === null) return headers;
  const known = (response.body as { [CONTENT_DECODED]?: boolean })[CONTENT_DECODED];
  if (known !== undefined) headers.delete('transfer-encoding');
  if (
    headers.has('content-encoding') &&
    (known ?? seemsDecoded(response, headers, firstBytes, isWhole))
  ) {
    headers.delete('content-encoding');
    headers.delete('content-length');
  }
  return headers;
}

function seemsDecoded(
  response: Response,
  headers: MessageHeaders,
  bytes: Uint8Array | undefined,
  isWhole: boolean,
): boolean {
  const codings = headers.tokens('content-encoding');
  if (codings.length === 0 || !codings.every((coding) => UNDONE_BY_FETCH.test(coding)))
    return false;
  const start = bytes === undefined ? '' : decodeLatin1(bytes.subarray(0, START_SIZE));
  const outer = codings[codings.length - 1].toLowerCase();
  // Only a response that was fetched has a URL. Not every runtime knows zstd.
  if (response.url !== '') return outer !== 'zstd' || !ZSTD_START.test(start);
  // Any other may hold a fetched body, as `new Response(fetched.body, fetched)` does.
  if (bytes === undefined || (bytes.length < 4 && !isWhole)) return false;
  if (outer === 'zstd') return !ZSTD_START.test(start);
  if (outer.endsWith('gzip')) return !GZIP_START.test(start);
  // Brotli and raw deflate have no mark of their own.
  const declared = Number(headers.get('content-length'));
  return bytes.length > declared || (isWhole && bytes.length < declared) || TEXT_START.test(start);
}
