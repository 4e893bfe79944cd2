// The bytes and small rules of RFC 9110, section 5.6, that every part of a message is made of.

const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const COLON = 0x3a;
export const DEL = 0x7f;

/** The source of a regular expression for one token. */
export const TOKEN = "[!#$%&'*+.^_`|~0-9A-Za-z-]+";
/** The source of a regular expression for one quoted string. */
export const QUOTED_STRING = '"(?:[\\t !#-[\\]-~\\x80-\\xff]|\\\\[\\t -~\\x80-\\xff])*"';

/** 1 at each byte that may be part of a token. */
export const TOKEN_BYTES: Uint8Array = new Uint8Array(256);
for (const char of "!#$%&'*+-.^_`|~0123456789abcdefghijklmnopqrstuvwxyz") {
  TOKEN_BYTES[char.charCodeAt(0)] = 1;
  TOKEN_BYTES[char.toUpperCase().charCodeAt(0)] = 1;
}

/** Where the token that starts at `from` ends: at `from` itself if there is none. */
export function tokenEnd(text: string, from: number): number {
  let at = from;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > DEL || TOKEN_BYTES[code] === 0) break;
  }
  return at;
}

/** Whether a method or a field name is well formed. */
export function isToken(text: string): boolean {
  return text.length > 0 && tokenEnd(text, 0) === text.length;
}

/** Whether a byte is a space or a tab. */
export function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}

/** Where the spaces and tabs that start at `from` end. */
export function skipBlanks(text: string, from: number): number {
  let at = from;
  while (at < text.length && isBlank(text.charCodeAt(at))) at++;
  return at;
}

/** Where the text would end without its last spaces and tabs, but not before `from`. */
export function trimmedEnd(text: string, from: number): number {
  let end = text.length;
  while (end > from && isBlank(text.charCodeAt(end - 1))) end--;
  return end;
}

/** Drops spaces and tabs at both ends. `String.trim` would drop the byte 0xA0 too. */
export function trimBlanks(text: string): string {
  const start = skipBlanks(text, 0);
  const end = trimmedEnd(text, start);
  return end - start === text.length ? text : text.slice(start, end);
}

/** Compares without regard to the case of ASCII letters, and of those alone. */
export function equalsIgnoringCase(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) {
    const code = a.charCodeAt(at);
    const difference = code ^ b.charCodeAt(at);
    if (difference === 0) continue;
    if (difference !== 0x20 || (code | 0x20) < 0x61 || (code | 0x20) > 0x7a) return false;
  }
  return true;
}

/** Splits a list at commas outside quotes, and trims each member. Empty members are kept. */
export function splitList(text: string): string[] {
  if (!text.includes(',')) return [trimBlanks(text)];
  const members: string[] = [];
  let start = 0;
  let isQuoted = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') isQuoted = !isQuoted;
    else if (char === '\\' && isQuoted) at++;
    else if (char === ',' && !isQuoted) {
      members.push(trimBlanks(text.slice(start, at)));
      start = at + 1;
    }
  }
  members.push(trimBlanks(text.slice(start)));
  return members;
}
