// Text formats are read by lines. A line is bytes, one to a character, with its end.
import { decodeLatin1, encodeLatin1 } from '@x/headers/bytes';
import { MAX_HELD_SIZE } from '@x/headers/options';
import { Fault } from '../engine/fault.js';
import type { Inspection } from '../engine/inspection.js';
import { isStartLine } from '../engine/start-lines.js';
import { BOM, isText, trim } from '../engine/text.js';

/** A line without its end, and its number from 1. */
export interface Line {
  readonly text: string;
  readonly end: string;
  readonly number: number;
}

/** What reads a format line by line. */
export interface LineReader {
  add(line: Line): void;
  finish(): void;
}

/** The lines of an input, as many at a time as each piece completes. */
export async function* linesOf(
  pieces: AsyncIterable<Uint8Array>,
  out: Inspection,
): AsyncGenerator<Line[]> {
  let number = 0;
  let unfinished = '';
  function toLine(whole: string, hasEnd: boolean): Line {
    const hasMark = number === 0 && whole.startsWith(BOM);
    if (hasMark) out.fileWarnings.push('byteOrderMark');
    const text = hasMark ? whole.slice(BOM.length) : whole;
    if (hasEnd && text.endsWith('\r'))
      return { text: text.slice(0, -1), end: '\r\n', number: ++number };
    return { text, end: hasEnd ? '\n' : '', number: ++number };
  }
  for await (const piece of pieces) {
    const parts = decodeLatin1(piece).split('\n');
    parts[0] = unfinished + parts[0];
    checkHeld(parts[0].length, 'A line', number + 1);
    unfinished = parts.pop() as string;
    yield parts.map((part) => toLine(part, true));
  }
  if (unfinished !== '') yield [toLine(unfinished, false)];
}

/** Gives a reader every line. It is finished even if the input fails, so that nothing is lost. */
export async function* readLines(
  pieces: AsyncIterable<Uint8Array>,
  out: Inspection,
  reader: LineReader,
): AsyncGenerator<void> {
  try {
    for await (const lines of linesOf(pieces, out)) {
      for (const line of lines) reader.add(line);
      yield;
    }
  } finally {
    reader.finish();
  }
}

/** Every line, for a format that must be seen whole. */
export async function allLines(
  pieces: AsyncIterable<Uint8Array>,
  out: Inspection,
): Promise<Line[]> {
  const all: Line[] = [];
  let size = 0;
  for await (const lines of linesOf(pieces, out)) {
    for (const line of lines) {
      all.push(line);
      // A line takes memory even if it is empty.
      size += line.text.length + 48;
    }
    checkHeld(size, 'The file', null);
  }
  return all;
}

/** The input with each line changed, for a wrapper. */
export async function* rewriteLines(
  pieces: AsyncIterable<Uint8Array>,
  out: Inspection,
  rewrite: (line: Line) => string,
): AsyncGenerator<Uint8Array> {
  for await (const lines of linesOf(pieces, out)) {
    let text = '';
    try {
      for (const line of lines) text += rewrite(line);
    } finally {
      // What came before a fault is read first.
      if (text !== '') yield encodeLatin1(text);
    }
  }
}

/** Refuses what is too large to be held in memory. `what` starts a sentence. */
export function checkHeld(size: number, what: string, line: number | null): void {
  if (size <= MAX_HELD_SIZE) return;
  throw new Fault(
    'LimitExceeded',
    `${what} is over the limit of ${MAX_HELD_SIZE} bytes for this format`,
    {
      place: { line },
      hint: 'Raw messages, as "curl --raw -i" writes them, and packet captures can be of any size.',
    },
  );
}

/**
 * The lines that come before any start line, less blank ones, to recognise a format by. What
 * follows a start line may be a body, and a body may hold anything.
 */
export function leadingLines(start: string): string[] {
  const lines: string[] = [];
  if (/^(?:\xef\xbb\xbf)?\s*(?:\{\s*"|WARC\/)/.test(start)) return lines;
  for (const line of withoutMark(start).split(/\r?\n/)) {
    if (!isText(line) || (isStartLine(line) && !/^[*\s]/.test(line))) break;
    if (trim(line) !== '') lines.push(line);
  }
  return lines;
}

/** A text less its byte order mark. */
export function withoutMark(text: string): string {
  return text.startsWith(BOM) ? text.slice(BOM.length) : text;
}
