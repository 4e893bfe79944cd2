// The dumps of `curl --trace` and `--trace-ascii`: a title with a size, then rows with offsets.
import type { Inspection } from '../../engine/inspection.js';
import { isStartLine } from '../../engine/start-lines.js';
import type { Format } from '../../format.js';
import { fromHex } from '../dumps/rows.js';
import { checkHeld, type Line, type LineReader, leadingLines, readLines } from '../lines.js';
import { CURL_FAILURE, CURL_STAMP, checkHeadLine, type Entry, Transcript } from './transcript.js';

const TITLE = /(=> Send|<= Recv) (header|data|SSL data), (\d+) bytes \(0x[\da-f]+\)$/;
const REMARK = new RegExp(`${CURL_STAMP}(?:== Info: |\\* )`);
const ROW = /^([\da-f]{4,8}):(?: (.*))?$/s;
const HEX_ROW_SIZE = 16;

/** The dump of `curl --trace` or `--trace-ascii`. */
export const curlTrace: Format = {
  name: 'curl-trace',
  title: 'a trace of curl',
  isWire: false,
  recognize: (start) =>
    leadingLines(start).some((line) => TITLE.test(line) || /^(?:\S+ ){0,2}== Info: /.test(line)),
  read: (pieces, out) => readLines(pieces, out, new Trace(out)),
};

interface Block {
  readonly isSent: boolean;
  readonly kind: string;
  readonly size: number;
  readonly line: number;
  readonly rows: { readonly offset: number; readonly text: string; readonly line: number }[];
}

class Trace implements LineReader {
  readonly #out: Inspection;
  readonly #transcript: Transcript;
  #block: Block | undefined;
  /** Whether rows are hex. The first head shows it, where a body might mislead. */
  #isHex: boolean | undefined;
  /** For each side, the start of a line of a head whose end is in the next block. */
  readonly #unfinished = { sent: '', received: '' };
  #hasFailed = false;
  #hasSkipped = false;

  constructor(out: Inspection) {
    this.#out = out;
    this.#transcript = new Transcript(out, (entry) => entry.dechunk());
  }

  add({ text, number }: Line): void {
    const block = this.#block;
    const row = ROW.exec(text);
    const offset = Number.parseInt(row?.[1] ?? '', 16);
    if (block !== undefined && offset < block.size && offset > (block.rows.at(-1)?.offset ?? -1)) {
      block.rows.push({ offset, text: row?.[2] ?? '', line: number });
      return;
    }
    this.#endBlock();
    const title = TITLE.exec(text);
    if (title !== null) {
      const size = Number(title[3]);
      checkHeld(size, 'A block', number);
      this.#block = {
        isSent: title[1] === '=> Send',
        kind: title[2],
        size,
        line: number,
        rows: [],
      };
    } else if (REMARK.test(text) || CURL_FAILURE.test(text)) {
      this.#hasFailed ||= CURL_FAILURE.test(text);
    } else if (text !== '' && !this.#hasSkipped && !/^ +CA(?:path|file): /.test(text)) {
      this.#hasSkipped = true;
      const message =
        'Text that is no part of the trace, such as a copy of a body, was skipped here and below';
      this.#out.warn('skipped', { line: number }, message);
    }
  }

  finish(): void {
    this.#endBlock();
    const { request, response } = this.#transcript;
    for (const entry of [request, response]) {
      if (entry?.isOpen && !entry.isInterim) entry.warnings.push({ code: 'missingBlankLine' });
    }
    this.#transcript.finish();
  }

  #endBlock(): void {
    const block = this.#block;
    this.#block = undefined;
    if (block === undefined || block.kind === 'SSL data' || block.size === 0) return;
    this.#isHex ??= /^(?:[\da-f]{2} ){2}/.test(block.rows[0]?.text ?? '');
    let size = 0;
    for (const [index, { offset, text, line }] of block.rows.entries()) {
      const room = (block.rows[index + 1]?.offset ?? block.size) - offset;
      const bytes = this.#isHex ? hexRow(text, room) : textRow(text, room);
      size += bytes.length;
      if (block.kind === 'header') this.#addHead(block, bytes, line);
      else this.#addData(block, bytes, line);
    }
    if (size === block.size) return;
    const message = `The trace has ${size} of the ${block.size} bytes of this block`;
    this.#out.warn('gap', { line: block.line }, message);
  }

  #entry({ isSent }: Block): Entry | undefined {
    return isSent ? this.#transcript.request : this.#transcript.response;
  }

  #addHead(block: Block, bytes: string, line: number): void {
    const side = block.isSent ? 'sent' : 'received';
    const lines = (this.#unfinished[side] + bytes).split('\n');
    this.#unfinished[side] = lines.pop() as string;
    checkHeadLine(this.#unfinished[side], line);
    for (const whole of lines) {
      const text = whole.replace(/\r$/, '');
      const entry = this.#entry(block);
      if (entry?.isOpen && !(entry.isInterim && isStartLine(text))) {
        entry.addLine(text, line);
      } else if (isStartLine(text)) {
        this.#transcript.open(text, { line }).followsFailure = this.#hasFailed && block.isSent;
        this.#hasFailed = false;
      } else if (block.isSent && entry !== undefined) {
        // Old versions log a short body with its head.
        entry.addBody(`${whole}\n`, line);
      } else if (text !== '' && entry?.field('transfer-encoding') === undefined) {
        if (!entry?.addTrailer(text)) this.#out.warn('skipped', { line });
      }
    }
  }

  #addData(block: Block, bytes: string, line: number): void {
    const entry = this.#entry(block);
    // These are frames of HTTP/2, which some versions log before the head that they carry.
    if (entry === undefined || entry.isOpen) {
      if (line === block.line + 1) this.#out.warn('skipped', { line: block.line });
      return;
    }
    entry.addBody(bytes, line);
    if (this.#isHex || !bytes.includes('.')) return;
    if (entry.warnings.some(({ code }) => code === 'bodyAsText')) return;
    const message =
      '--trace-ascii shows LF and each byte that is not ASCII as a dot. --trace keeps them';
    entry.warnings.push({ code: 'bodyAsText', line, message });
  }
}

function hexRow(text: string, room: number): string {
  const digits = text.slice(0, 3 * Math.min(room, HEX_ROW_SIZE));
  return fromHex(/^(?:[\da-f]{2} ?)*/.exec(digits)?.[0] ?? '');
}

/** A row ends at a CRLF, which only the next offset shows. An editor may have trimmed spaces. */
function textRow(text: string, room: number): string {
  const missing = room - text.length;
  if (missing <= 0 || missing > 66) return text.slice(0, room);
  return missing === 1 ? `${text} ` : `${text.padEnd(room - 2)}\r\n`;
}
