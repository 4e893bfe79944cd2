// Start lines are handled as bytes, one to a character. These turn such strings into text and back.
import { decodeLatin1, encodeLatin1, toBytes } from '@x/headers/bytes';

/** Matches a character outside ASCII. */
export const NON_ASCII: RegExp = /[^\0-\x7f]/;

let decoder: TextDecoder | undefined;

/** The text that these bytes spell in UTF-8, or `undefined` if they spell none. */
export function fromUtf8(bytes: string): string | undefined {
  if (!NON_ASCII.test(bytes)) return bytes;
  decoder ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return decoder.decode(encodeLatin1(bytes));
  } catch {
    return undefined;
  }
}

/** The UTF-8 bytes of a text. */
export function toUtf8(text: string): string {
  return NON_ASCII.test(text) ? decodeLatin1(toBytes(text)) : text;
}
