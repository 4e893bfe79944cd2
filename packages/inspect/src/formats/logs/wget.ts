import type { Inspection } from '../../engine/inspection.js';
import { isStartLine } from '../../engine/start-lines.js';
import { trim } from '../../engine/text.js';
import type { Format } from '../../format.js';
import { type Line, type LineReader, leadingLines, readLines } from '../lines.js';
import { type Entry, Transcript } from './transcript.js';

const TRANSFER = /^--\d{4}-\d\d-\d\d \d\d:\d\d:\d\d-- +(?:\([^)]*\) +)?(\S+)/;
const STATUS_LINE = / {2}(HTTP\/\d(?:\.\d)? \d{3}(?: .*)?)$/;
const DEBUG_HEAD = /^---(?:request|response) begin---$/;
/** How wget starts and ends a body that it writes to standard output, when it speaks English. */
const TO_STDOUT = /^Saving to: .{1,3}STDOUT/;
const DOTS = /^ *\d+K[ .,]+ *(?:\d+%|[\d.,]+[KMG]?[ =])|^- +\d+%\[/;

/** The log of `wget -S` or `wget -d`. */
export const wget: Format = {
  name: 'wget',
  title: 'the log of "wget -S"',
  isWire: false,
  recognize: (start) =>
    leadingLines(start).some(
      (line, at, lines) =>
        TRANSFER.test(line) ||
        DEBUG_HEAD.test(line) ||
        (line.search(STATUS_LINE) === 0 && /^ {2}[\w-]+:/.test(lines[at + 1] ?? '')),
    ),
  read: (pieces, out) => readLines(pieces, out, new WgetLog(out)),
};

class WgetLog implements LineReader {
  readonly #out: Inspection;
  readonly #transcript: Transcript;
  #entry: Entry | undefined;
  #url: string | undefined;
  /** With `-q` there is no log, and what is not a head is a body. */
  #phase: 'quiet' | 'log' | 'stdout' | 'debugHead' = 'quiet';
  /** With `-d`, `-S` shows each head a second time. */
  #isDebug = false;

  constructor(out: Inspection) {
    this.#out = out;
    this.#transcript = new Transcript(out, (entry) => {
      entry.trimBody();
      if (entry.body !== '' && entry.field('transfer-encoding') !== undefined) {
        entry.warnings.push({ code: 'bodyDechunked' });
      } else if (entry.body === '' && entry.isResponse && isUnsized(entry)) {
        entry.warnings.push({
          code: 'bodyLeftOut',
          message: 'The body, if there was one, is not in the log',
        });
      }
    });
  }

  add({ text, end, number }: Line): void {
    const entry = this.#entry;
    const status = this.#isDebug ? null : STATUS_LINE.exec(text);
    const url = TRANSFER.exec(text)?.[1];
    if (this.#phase === 'debugHead') {
      if (text.startsWith('---')) this.#phase = 'log';
      else if (entry?.isOpen) entry.addLine(text, number);
      else if (isStartLine(text)) this.#open(text, number);
    } else if (status !== null) {
      if (status.index > 0 && this.#phase === 'quiet')
        entry?.addBody(text.slice(0, status.index), number);
      this.#open(status[1], number);
    } else if (entry?.isOpen && /^ {2}[\w-]+ ?:|^ {3,}\S/.test(text) && !DOTS.test(text)) {
      entry.addLine(text.slice(2), number);
    } else {
      if (entry !== undefined) entry.isOpen = false;
      this.#url = url ?? this.#url;
      this.#addOther({ text, end, number }, url !== undefined);
    }
  }

  finish(): void {
    this.#transcript.finish();
  }

  #open(startLine: string, line: number): void {
    this.#entry = this.#transcript.open(startLine, { line, url: this.#url });
  }

  #addOther({ text, end, number }: Line, isTransfer: boolean): void {
    if (DEBUG_HEAD.test(text)) {
      this.#phase = 'debugHead';
      this.#isDebug = true;
    } else if (isTransfer || /^DEBUG output|^HTTP request sent|^Setting --/.test(text)) {
      this.#phase = 'log';
    } else if (this.#phase === 'log') {
      if (TO_STDOUT.test(text)) this.#phase = 'stdout';
    } else if (this.#phase === 'stdout' && (DOTS.test(text) || / - written to stdout/.test(text))) {
      this.#leaveStdout();
    } else if (this.#entry !== undefined) {
      this.#entry.addBody(text + end, number);
    } else if (trim(text) !== '') {
      this.#out.warn('skipped', { line: number });
    }
  }

  /** Rows of dots cut a long body up, so one is believed only if it is whole before the first. */
  #leaveStdout(): void {
    const entry = this.#entry;
    this.#phase = 'log';
    entry?.trimBody();
    if (entry !== undefined && entry.body.length !== entry.declaredLength) entry.body = '';
  }
}

function isUnsized(entry: Entry): boolean {
  return Number.isNaN(entry.declaredLength) && !/^\S+ (?:1\d\d|[23]04)/.test(entry.startLine);
}
