import { HttpError, type MessageHeaders } from '@x/headers';
import { concatBytes } from '@x/headers/bytes';
import { quote } from '@x/headers/errors';
import { checkLimit, MAX_HELD_SIZE } from '@x/headers/options';
import { type ContentDecoder, decodeThrough } from './decode-through.js';
import { hasZlibHeader } from './zlib-header.js';

/** How a body is decoded. */
export interface DecodeOptions {
  /** The most bytes that undoing a coding may give. Default: 64 MiB. `Infinity` lifts it. */
  readonly maxSize?: number | undefined;
  /** More codings, by name in lower case. They take the place of built-in ones. */
  readonly decoders?: Readonly<Record<string, ContentDecoder>> | undefined;
}

/** Each coding costs a decompressor, so a long list must not be taken on trust. */
const MAX_CODINGS = 5;

/** Node 20 ignores what follows a compressed stream, and would go on doing so without end. */
const MAX_SWALLOWED = 256 * 1024;

const gzip: ContentDecoder = () => new DecompressionStream('gzip');

const deflate: ContentDecoder = (firstBytes) =>
  new DecompressionStream(hasZlibHeader(firstBytes) ? 'deflate' : 'deflate-raw');

const BUILT_IN: Readonly<Record<string, ContentDecoder>> = { gzip, 'x-gzip': gzip, deflate };

/**
 * Undoes, as the bytes come, the codings that Content-Encoding and Transfer-Encoding name. The
 * body must be out of its chunks already, as a parser gives it. Throws at once for a coding that
 * is not known; the result throws `BadContentEncoding` or `MessageTooLong` as it is read.
 */
export function decodeStream(
  headers: MessageHeaders,
  body: AsyncIterable<Uint8Array>,
  options: DecodeOptions = {},
): AsyncIterable<Uint8Array> {
  const maxSize = checkLimit('maxSize', options.maxSize ?? MAX_HELD_SIZE);
  const decoders = { ...BUILT_IN, ...options.decoders };
  const transferCodings = headers.tokens('transfer-encoding');
  if (transferCodings.at(-1)?.toLowerCase() === 'chunked') transferCodings.pop();
  const codings = [...headers.tokens('content-encoding'), ...transferCodings]
    .map((coding) => coding.toLowerCase())
    .filter((coding) => coding !== 'identity');
  if (codings.length > MAX_CODINGS) {
    throw new HttpError('BadContentEncoding', `The body has more than ${MAX_CODINGS} codings`);
  }
  return codings.reduceRight((source, coding) => {
    if (!Object.hasOwn(decoders, coding)) {
      throw new HttpError('BadContentEncoding', `There is no decoder for ${quote(coding)}`);
    }
    const decoder = decoders[coding];
    // A plug-in may well hold the whole body before it gives any.
    const maxSwallowed = decoder === BUILT_IN[coding] ? MAX_SWALLOWED : Infinity;
    return decodeThrough(source, { coding, decoder, maxSize, maxSwallowed });
  }, body);
}

/** Undoes the codings of a body that is held whole, as `decodeStream` does. */
export async function decodeBody(
  headers: MessageHeaders,
  body: Uint8Array,
  options?: DecodeOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  // An answer to HEAD names codings that it never applied.
  if (body.length === 0) return new Uint8Array(0);
  async function* source(): AsyncGenerator<Uint8Array> {
    yield body;
  }
  const pieces: Uint8Array[] = [];
  for await (const piece of decodeStream(headers, source(), options)) pieces.push(piece);
  return concatBytes(pieces);
}
