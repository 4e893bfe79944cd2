// Finding the next start line in bytes that are not understood.
import { decodeLatin1 } from '@x/headers/bytes';
import { NEXT_START_LINE } from './start-lines.js';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const SLASH = 0x2f;
const LETTER_P = 0x50;
/** More than the longest line that `NEXT_START_LINE` finds. */
const MAX_FOUND_SIZE = 8300;

/** What a hunt came to. */
export interface Hunt {
  /** How many bytes come before the start line, or before what may yet become one. */
  readonly passed: number;
  readonly isFound: boolean;
}

/** Looks for a whole start line. Only lines with the `P/` of a version are decoded and searched. */
export function huntStartLine(bytes: Uint8Array): Hunt {
  for (let at = bytes.indexOf(SLASH); at >= 0; at = bytes.indexOf(SLASH, at + 1)) {
    if (bytes[at - 1] !== LETTER_P) continue;
    const end = bytes.indexOf(LF, at) + 1;
    if (end === 0) break;
    const start = textStart(bytes, end - 1);
    const index = decodeLatin1(bytes.subarray(start, end)).search(NEXT_START_LINE);
    if (index >= 0) return { passed: start + index, isFound: true };
    at = end - 1;
  }
  return { passed: textStart(bytes, bytes.length), isFound: false };
}

/** Where the run of text that reaches up to `end` begins. No start line holds a control. */
function textStart(bytes: Uint8Array, end: number): number {
  const limit = Math.max(end - MAX_FOUND_SIZE, 0);
  let at = end > 0 && bytes[end - 1] === CR ? end - 1 : end;
  while (at > limit && bytes[at - 1] >= SPACE) at--;
  return at;
}
