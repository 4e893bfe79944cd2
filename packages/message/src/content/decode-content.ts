import type { MessageHeaders, ParserOptions } from '@x/headers';
import { concatBytes } from '@x/headers/bytes';
import { checkLimit, MAX_HELD_SIZE } from '@x/headers/options';
import { ParseContext, type ParserDefaults, quote } from '@x/headers/reader';
import { type ContentDecoder, decodeThrough, type Step } from './decode-through.js';
import { hasGzipHeader, hasZlibHeader } from './signatures.js';

/** How a body is decoded. It takes a parser's tolerances, and by default has none. */
export interface DecodeOptions extends Omit<ParserOptions, 'limits'> {
  /** The most bytes that undoing a coding may give. Default: 64 MiB, or no cap for a stream. */
  readonly maxSize?: number | undefined;
  /** More codings, by name in lower case. They take the place of built-in ones. */
  readonly decoders?: Readonly<Record<string, ContentDecoder>> | undefined;
}

const DEFAULTS: ParserDefaults = {
  name: 'A content decoder',
  otherOptions: ['maxSize', 'decoders'],
};

/** Each coding costs a decompressor, so a long list must not be taken on trust. */
const MAX_CODINGS = 5;

const gzip: ContentDecoder = () => new DecompressionStream('gzip');

const deflate: ContentDecoder = (firstBytes) =>
  new DecompressionStream(hasZlibHeader(firstBytes) ? 'deflate' : 'deflate-raw');

const BUILT_IN: Readonly<Record<string, ContentDecoder>> = { gzip, 'x-gzip': gzip, deflate };

/**
 * Undoes, as the bytes come, the codings that Content-Encoding and Transfer-Encoding name. The
 * body must be out of its chunks already, as a parser gives it. Throws at once for a coding that
 * is not known. The result gives all that can be decoded before it throws an error of the body,
 * `BadContentEncoding` or `MessageTooLong`. Each decoded piece has a buffer of its own.
 */
export function decodeStream(
  headers: MessageHeaders,
  body: AsyncIterable<Uint8Array>,
  options: DecodeOptions = {},
): AsyncIterable<Uint8Array> {
  const maxSize = checkLimit('maxSize', options.maxSize ?? Infinity);
  const decoders = { ...BUILT_IN, ...options.decoders };
  const context = new ParseContext(options, DEFAULTS);
  context.section = 'body';
  return codingsOf(headers, decoders, context).reduceRight((source, named) => {
    const begin = (firstBytes: Uint8Array): Step => {
      const coding = trueCoding(named, firstBytes, context);
      const decoder = decoders[coding];
      return { coding, isBuiltIn: decoder === BUILT_IN[coding], streams: decoder(firstBytes) };
    };
    return decodeThrough(source, begin, maxSize, context);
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
  const capped = { ...options, maxSize: options?.maxSize ?? MAX_HELD_SIZE };
  const pieces: Uint8Array[] = [];
  for await (const piece of decodeStream(headers, source(), capped)) pieces.push(piece);
  return concatBytes(pieces);
}

/** The codings to undo, in the order in which they were applied. */
function codingsOf(headers: MessageHeaders, decoders: object, context: ParseContext): string[] {
  const transferCodings = headers.tokens('transfer-encoding');
  if (transferCodings.at(-1)?.toLowerCase() === 'chunked') transferCodings.pop();
  const codings: string[] = [];
  for (const token of [...headers.tokens('content-encoding'), ...transferCodings]) {
    const coding = token.toLowerCase();
    if (coding === 'identity') continue;
    if (!Object.hasOwn(decoders, coding)) {
      const tolerance = coding === 'none' ? 'identityCoding' : undefined;
      const message = `There is no decoder for ${quote(coding)}`;
      context.tolerate(tolerance, 'BadContentEncoding', message, 0);
    } else if (codings.push(coding) > MAX_CODINGS) {
      throw context.error('BadContentEncoding', `The body has more than ${MAX_CODINGS} codings`, 0);
    }
  }
  return codings;
}

/** Some servers confuse gzip and deflate, which differ only in their wrappers. */
function trueCoding(named: string, firstBytes: Uint8Array, context: ParseContext): string {
  const isGzip = named === 'gzip' || named === 'x-gzip';
  const isOther = isGzip
    ? hasZlibHeader(firstBytes)
    : named === 'deflate' && hasGzipHeader(firstBytes);
  if (!isOther) return named;
  const coding = isGzip ? 'deflate' : 'gzip';
  const message = `The body is said to be ${named}, but is ${coding}`;
  context.tolerate('mislabelledCoding', 'BadContentEncoding', message, 0);
  return coding;
}
