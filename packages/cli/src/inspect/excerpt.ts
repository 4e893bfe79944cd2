import stringWidth from 'string-width';
import { escapeBytes } from '../terminal/escape.js';

const COLUMNS_BEFORE = 44;
const COLUMNS = 68;
const CUT = '...';

/** The part of a line around a fault, safe to show. */
export interface Excerpt {
  readonly text: string;
  /** How many columns of a terminal stand before the fault. */
  readonly indent: number;
}

/** The bytes on each side of a fault: escaped, and cut to fit a terminal. */
export function fitExcerpt(before: string, after: string): Excerpt {
  const line = before + after;
  const at = characterStart(line, before.length);
  const left = fit(cells(line.slice(0, at)).reverse(), COLUMNS_BEFORE);
  const leftText = left.reverse().join('');
  const indent = stringWidth(leftText);
  const right = fit(cells(line.slice(at)), COLUMNS - indent);
  return { text: leftText + right.join(''), indent };
}

/** Backs up from inside a UTF-8 character to its first byte. */
function characterStart(line: string, at: number): number {
  if (!/[\x80-\xbf]/.test(line.charAt(at))) return at;
  const lead = /[\xc2-\xf4]$|[\xe0-\xf4][\x80-\xbf]$|[\xf0-\xf4][\x80-\xbf]{2}$/;
  return at - (lead.exec(line.slice(Math.max(at - 3, 0), at))?.[0].length ?? 0);
}

/** Bytes as the escapes and characters that a cut must not split. */
function cells(bytes: string): string[] {
  return escapeBytes(bytes).match(/\\x[\da-f]{2}|\\u[\da-f]{4}|\\[tnr]|./gsu) ?? [];
}

function fit(all: string[], columns: number): string[] {
  let width = 0;
  const over = all.findIndex((cell) => {
    width += stringWidth(cell);
    return width > columns;
  });
  return over < 0 ? all : [...all.slice(0, over), CUT];
}
