// Everything that came from a file, a peer or an argument passes through here on its way out.

/** C0, DEL, C1, and what reorders, breaks or hides text. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u200b\u2028\u2029\ufeff]/gu;
/** Nearly all text is printable ASCII, which is far quicker to test for than to replace in. */
const NOT_PLAIN = /[^ -~]/;
const NAMED: Readonly<Record<string, string>> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };
/** What may be one UTF-8 character, or else one high byte. */
const HIGH_BYTES =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
/** Longer than it need be, a surrogate, or past U+10FFFF (RFC 3629, section 4). */
const NOT_A_CHARACTER = /^(?:\xe0[\x80-\x9f]|\xed[\xa0-\xbf]|\xf0[\x80-\x8f]|\xf4[\x90-\xbf])/;

const hex = (char: string, width: number): string =>
  char.charCodeAt(0).toString(16).padStart(width, '0');

function escapeChar(char: string): string {
  return NAMED[char] ?? (char < '\x80' ? `\\x${hex(char, 2)}` : `\\u${hex(char, 4)}`);
}

/** Text as one line that is safe to show. */
export function escapeText(text: string): string {
  return NOT_PLAIN.test(text) ? text.replace(UNSAFE, escapeChar) : text;
}

/** Text that is safe to show, with its tabs and line ends kept. A CR alone is escaped. */
export function escapeLines(text: string): string {
  return text.replace(UNSAFE, (char, at: number) =>
    char === '\n' || char === '\t' || text.startsWith('\r\n', at) ? char : escapeChar(char),
  );
}

/** Bytes, one to a character as in a field value, as a safe line: UTF-8 as text, the rest as `\xNN`. */
export function escapeBytes(bytes: string): string {
  if (!NOT_PLAIN.test(bytes)) return bytes;
  const text = bytes.replace(HIGH_BYTES, (sequence) => {
    const digits = [...sequence].map((byte) => hex(byte, 2));
    const isValid = sequence.length > 1 && !NOT_A_CHARACTER.test(sequence);
    return isValid ? decodeURIComponent(`%${digits.join('%')}`) : `\\x${digits.join('\\x')}`;
  });
  return escapeText(text);
}

/** One line of JSON that is safe to show. `JSON.stringify` alone escapes only C0. */
export function jsonLine(value: unknown): string {
  return `${JSON.stringify(value).replace(UNSAFE, (char) => `\\u${hex(char, 4)}`)}\n`;
}
