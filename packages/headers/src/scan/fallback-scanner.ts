import { COLON, SPACE, TOKEN_BYTES } from '../text/syntax.js';
import { type Scanner, TABLE_SIZE } from './contract.js';
import {
  COMPLETE,
  CONTENT_LENGTH_OUTLINE,
  EXHAUSTED,
  FIELD_COUNT,
  MAX_WINDOW,
  MAY_FRAME,
  PADDING,
  SCANNED,
  SPAN_BITS,
  SPANS,
  START_LINE_LENGTH,
  TRANSFER_ENCODING_OUTLINE,
  UNUSUAL,
} from './layout.js';

const CRLF = 0x0a0d;
const LOWER_CASE = 0x20;

/** Sets the top bit of the first byte that is not printable ASCII, and maybe of later ones. */
function nonPrintable(word: number): number {
  return ((word - 0x20202020) | (word + 0x01010101)) & 0x80808080;
}

function lowestByte(flags: number): number {
  return (31 - Math.clz32(flags & -flags)) >> 3;
}

/** The scanner for runtimes without WebAssembly. It takes eight bytes a step. */
export function createFallbackScanner(): Scanner {
  const window = new Uint8Array(MAX_WINDOW + PADDING);
  const words = new DataView(window.buffer);
  const table = new Int32Array(TABLE_SIZE);

  function firstNonPrintable(from: number): number {
    for (let at = from; ; at += 8) {
      const low = nonPrintable(words.getInt32(at, true));
      const high = nonPrintable(words.getInt32(at + 4, true));
      if ((low | high) !== 0) return low !== 0 ? at + lowestByte(low) : at + 4 + lowestByte(high);
    }
  }

  function pad(from: number): void {
    for (let at = from; at < from + PADDING; at += 8) words.setFloat64(at, 0);
  }

  function stop(reason: number, scanned: number, count: number): number {
    table[SCANNED] = scanned;
    table[FIELD_COUNT] = count;
    pad(scanned);
    return reason;
  }

  function scan(length: number, maxFields: number, hasStartLine: 0 | 1): number {
    // Every search ends at these zeros, so none runs on into an earlier input.
    pad(length);
    table[MAY_FRAME] = 0;
    let count = 0;
    for (let line = 0; ; ) {
      const end = firstNonPrintable(line);
      if (words.getUint16(end, true) !== CRLF) {
        return stop(end + 1 >= length ? EXHAUSTED : UNUSUAL, line, count);
      }
      if (line === 0 && hasStartLine === 1) {
        if (end === 0) return stop(UNUSUAL, 0, 0);
        table[START_LINE_LENGTH] = end;
        line = end + 2;
        continue;
      }
      if (end === line) return stop(COMPLETE, end + 2, count);

      let colon = line;
      while (TOKEN_BYTES[window[colon]] === 1) colon++;
      if (window[colon] !== COLON || colon === line || count === maxFields) {
        return stop(UNUSUAL, line, count);
      }
      let valueStart = colon + 1;
      while (window[valueStart] === SPACE) valueStart++;
      let valueEnd = end;
      while (valueEnd > valueStart && window[valueEnd - 1] === SPACE) valueEnd--;

      const entry = SPANS + 2 * count;
      table[entry] = (line << SPAN_BITS) | (colon - line);
      table[entry + 1] = (valueStart << SPAN_BITS) | (valueEnd - valueStart);
      const outline = ((colon - line) << 8) | window[line] | LOWER_CASE;
      if (outline === CONTENT_LENGTH_OUTLINE || outline === TRANSFER_ENCODING_OUTLINE) {
        table[MAY_FRAME] = 1;
      }
      count++;
      line = end + 2;
    }
  }

  return { name: 'fallback', window, table, scan };
}
