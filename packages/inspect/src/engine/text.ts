// Readers hold text as bytes, one to a character, so that no byte is lost to a decoder.
import { decodeLatin1, toBytes } from '@x/headers/bytes';

/** The byte order mark of UTF-8. */
export const BOM = '\xef\xbb\xbf';

/** The UTF-8 of a text, one byte to a character. */
export function utf8Bytes(text: string): string {
  return /[^\0-\x7f]/.test(text) ? decodeLatin1(toBytes(text)) : text;
}

/** Drops ASCII white space at both ends. `String.trim` would drop the byte 0xA0 too. */
export function trim(text: string): string {
  return trimEnd(text.replace(/^[ \t\r\n]+/, ''));
}

/** Drops the given characters at the end. A regular expression would take quadratic time. */
export function trimEnd(text: string, characters = ' \t\r\n'): string {
  let end = text.length;
  while (end > 0 && characters.includes(text[end - 1])) end--;
  return text.slice(0, end);
}

/** Whether bytes may be text: they hold no control but for tabs, line ends and escapes. */
export function isText(bytes: string): boolean {
  return !/[\0-\b\x0e-\x1a\x1c-\x1f]/.test(bytes);
}
