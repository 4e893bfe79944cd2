// From bytes to text, as `HTTPParser.encoding` says.
import { decodeLatin1, encodeLatin1 } from '@x/headers/bytes';

/** Takes a line that is shown one byte to one character. */
export type Decoder = (bytes: string) => string;

/** Matches a byte whose meaning depends on the encoding. */
export const HIGH_BYTE: RegExp = /[\x80-\xff]/;
const HIGH_BYTES = new RegExp(HIGH_BYTE, 'g');
const HIGH_BITS = 0x80808080;
/** Making a view costs about as much as looking at this many bytes singly. */
const WORTH_A_VIEW = 256;

/** Two bytes that are common in UTF-8 would become CR and LF, and so could split a field. */
const dropHighBit = (byte: string): string =>
  byte === '\x8a' || byte === '\x8d' ? '?' : String.fromCharCode(byte.charCodeAt(0) & 0x7f);

let utf8: TextDecoder | undefined;
const fromAscii: Decoder = (bytes) =>
  HIGH_BYTE.test(bytes) ? bytes.replace(HIGH_BYTES, dropHighBit) : bytes;
const fromLatin1: Decoder = (bytes) => bytes;
const fromUtf8: Decoder = (bytes) => {
  utf8 ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return HIGH_BYTE.test(bytes) ? utf8.decode(encodeLatin1(bytes)) : bytes;
};

/** The decoder for one of Node's names of an encoding. Throws if HTTP cannot be read in it. */
export function decoderFor(encoding = 'utf8'): Decoder {
  if (encoding === 'ascii' || /^ascii$/i.test(encoding)) return fromAscii;
  if (/^(?:latin1|binary)$/i.test(encoding)) return fromLatin1;
  if (/^utf-?8$/i.test(encoding)) return fromUtf8;
  const message = `Unknown encoding: ${encoding}`;
  throw Object.assign(new TypeError(message), { code: 'ERR_UNKNOWN_ENCODING' });
}

/** Part of a chunk, one byte to one character. */
export function textOf(chunk: Uint8Array, from: number, to: number): string {
  // Nearly every chunk is a Node buffer, which does this natively.
  const native = chunk as { latin1Slice?(from: number, to: number): string };
  return native.latin1Slice?.(from, to) ?? decodeLatin1(chunk.subarray(from, to));
}

/** Whether part of a chunk reads the same in every encoding. */
export function isAscii(chunk: Uint8Array, from: number, to: number): boolean {
  let bits = 0;
  let at = from;
  if (to - from > WORTH_A_VIEW) {
    const words = new DataView(chunk.buffer, chunk.byteOffset, to);
    for (; at + 8 <= to; at += 8) bits |= words.getInt32(at, true) | words.getInt32(at + 4, true);
  }
  for (; at + 4 <= to; at += 4) bits |= chunk[at] | chunk[at + 1] | chunk[at + 2] | chunk[at + 3];
  for (; at < to; at++) bits |= chunk[at];
  return (bits & HIGH_BITS) === 0;
}
