import { encodeLatin1 } from '@x/headers/bytes';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { trim } from '../../engine/text.js';
import type { Wrapper } from '../../format.js';
import { checkHeld, type Line, leadingLines, linesOf } from '../lines.js';
import { follow } from './follow.js';
import { type Layout, layoutOf, type Row, readRow } from './rows.js';

/** How far down a dump may start, below a command or the titles of its columns. */
const MAX_LINES_ABOVE = 4;
const USUAL_ROW_SIZE = 16;
/** What bare hex must spell to be taken for a dump: a message, a capture or gzip. */
const KNOWN_START =
  /^(?:HTTP\/|[A-Z]{3,9} [!-~]|\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n|\x1f\x8b\x08|\x16\x03)/;
/** An IP header, bare or after that of Ethernet or of a loopback device. */
const PACKET = /^(?:[\s\S]{12}(?:\x08\0E|\x86\xdd[`-o])|(?:\x02\0{3})?E\0)/;

/** A dump of bytes in hex, octal or characters. */
export const hex: Wrapper = {
  name: 'hex',
  title: 'a hex dump',
  recognize(start) {
    const lines = leadingLines(start).slice(0, MAX_LINES_ABOVE);
    const isLog = lines.some((line) => /(?:=> Send|<= Recv) /.test(line));
    return !isLog && lines.some(isFirstRow) && !follow.recognize(start);
  },
  async *unwrap(pieces, out) {
    out.fileWarnings.push('hexDump');
    const dump = new Dump(out);
    try {
      for await (const lines of linesOf(pieces, out)) {
        for (const line of lines) dump.add(line);
        yield dump.take();
      }
      dump.finish();
    } finally {
      // What came before a fault is read first.
      yield dump.take();
    }
  },
};

function isFirstRow(line: string): boolean {
  const layout = layoutOf(line);
  const row = layout && readRow(line, layout);
  if (row === undefined) return false;
  return row.offset === undefined
    ? KNOWN_START.test(row.bytes) || PACKET.test(row.bytes)
    : row.bytes.length >= 8;
}

/** The rows of a dump. Each waits for the next, whose offset says how long it is. */
class Dump {
  readonly #out: Inspection;
  #layout: Layout | undefined;
  #radix: number | undefined;
  #rowSize = USUAL_ROW_SIZE;
  #last: Row | undefined;
  /** A star stands for copies of the row above it. */
  #repeats = false;
  #hasSkipped = false;
  #bytes = '';

  constructor(out: Inspection) {
    this.#out = out;
  }

  add({ text, number }: Line): void {
    if (trim(text) === '') return;
    if (trim(text) === '*') {
      this.#repeats = true;
      return;
    }
    const isFirst = this.#layout === undefined;
    // A dump that was named may start with anything, but its first lines may be titles.
    if (
      isFirst &&
      (isFirstRow(text) ||
        number > MAX_LINES_ABOVE ||
        (/^[\da-f\s]+$/i.test(text) && !/^\s+00 01 02/.test(text)))
    ) {
      this.#layout = layoutOf(text);
    }
    const row = this.#layout && readRow(text, this.#layout);
    if (row === undefined) {
      if (!this.#hasSkipped)
        this.#out.warn(
          'skipped',
          { line: null },
          `Line ${number} is no row of the dump; it and any like it were skipped`,
        );
      this.#hasSkipped = true;
      return;
    }
    if (isFirst && PACKET.test(row.bytes)) {
      const hint = 'Make a capture of it with text2pcap, or copy only the TCP payload.';
      throw new Fault('NotHttp', 'This is a hex dump of a packet, not of a message', { hint });
    }
    if (row.offset === undefined && this.#repeats)
      throw damaged(number, 'stands below a star, with no offset to count the repeats by');
    if (row.offset === undefined) this.#bytes += row.bytes;
    else this.#follow(row, number);
  }

  finish(): void {
    if (this.#layout === undefined)
      throw new Fault('NotHttp', 'No line of this is a row of a hex dump');
    this.#bytes += this.#last?.bytes.slice(0, this.#rowSize) ?? '';
  }

  take(): Uint8Array {
    const bytes = encodeLatin1(this.#bytes);
    this.#bytes = '';
    return bytes;
  }

  #follow(row: Row, line: number): void {
    const last = this.#last;
    const repeats = this.#repeats;
    this.#last = row;
    this.#repeats = false;
    if (last === undefined) return;
    const sizeIn = (radix: number): number =>
      Number.parseInt(row.offset ?? '', radix) - Number.parseInt(last.offset ?? '', radix);
    // Another dump starts here.
    if (/^0+$/.test(row.offset ?? '')) {
      this.#bytes += last.bytes.slice(0, this.#rowSize);
      return;
    }
    if (this.#radix === undefined) {
      const isHexOnly = /[a-f]/i.test(row.offset ?? '');
      // The word of an odd last byte is padded, so a row may hold one byte more than it counts.
      const fits = (radix: number): boolean => [0, 1].includes(last.bytes.length - sizeIn(radix));
      this.#radix = isHexOnly ? 16 : ([16, 8, 10].find(fits) ?? 16);
      if (!repeats) this.#rowSize = sizeIn(this.#radix);
    }
    const size = sizeIn(this.#radix);
    const bytes = last.bytes.slice(0, this.#rowSize);
    if (repeats) checkHeld(size + this.#bytes.length, 'A run of repeated rows', null);
    if (size > 0 && size <= last.bytes.length) this.#bytes += last.bytes.slice(0, size);
    else if (size > 0 && repeats && bytes !== '') this.#bytes += ''.padEnd(size, bytes);
    else {
      this.#bytes += bytes;
      throw damaged(line, 'does not follow from the row above');
    }
  }
}

function damaged(line: number, problem: string): Fault {
  const hint = 'Rows are missing or changed. Make the dump again, as "xxd FILE" does.';
  return new Fault('DamagedFile', `Line ${line} of the dump ${problem}`, { hint });
}
