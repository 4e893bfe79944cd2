// One byte to one character. `TextDecoder('latin1')` will not do: it is windows-1252.

import { findNativeLatin1 } from './native-latin1.js';

const MAX_ARGUMENTS = 4096;
/** From about this length, a call into the runtime costs less than a loop. */
const LONG_TEXT = 24;

const native = /* @__PURE__ */ findNativeLatin1();
let encoder: TextEncoder | undefined;

/** Shows bytes as a string, one byte to one character. */
export function decodeLatin1(bytes: Uint8Array): string {
  if (native !== undefined) return native.latin1Slice.call(bytes, 0, bytes.length);
  if (bytes.length <= MAX_ARGUMENTS) return Reflect.apply(String.fromCharCode, undefined, bytes);
  let text = '';
  for (let at = 0; at < bytes.length; at += MAX_ARGUMENTS) {
    text += decodeLatin1(bytes.subarray(at, at + MAX_ARGUMENTS));
  }
  return text;
}

/** Writes characters of up to U+00FF as bytes, and returns where they end. They must fit. */
export function encodeLatin1Into(text: string, target: Uint8Array, offset: number): number {
  const end = offset + text.length;
  if (text.length >= LONG_TEXT) {
    if (native !== undefined)
      return offset + native.latin1Write.call(target, text, offset, text.length);
    encoder ??= new TextEncoder();
    // Only ASCII fits as UTF-8 in room of its own length, and then the two are the same.
    const room = text.length === target.length ? target : target.subarray(offset, end);
    if (encoder.encodeInto(text, room).read === text.length) return end;
  }
  for (let at = 0; at < text.length; at++) target[offset + at] = text.charCodeAt(at);
  return end;
}

/** The bytes that `decodeLatin1` shows as this text. */
export function encodeLatin1(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  encodeLatin1Into(text, bytes, 0);
  return bytes;
}
