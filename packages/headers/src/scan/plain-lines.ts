import type { ReceiveBuffer } from '../read/receive-buffer.js';
import type { Scanner, ScannerName } from './contract.js';
import { createFallbackScanner } from './fallback-scanner.js';
import {
  COMPLETE,
  EXHAUSTED,
  FIELD_COUNT,
  MAX_FIELDS,
  MAX_WINDOW,
  MAY_FRAME,
  SCANNED,
  SPANS,
  START_LINE_LENGTH,
} from './layout.js';
import { createSimdScanner } from './simd-scanner.js';
import type { Span } from './span.js';
import { windowDecoder } from './window-decoder.js';

// A head's end is unknown until it is scanned, so the window starts small and grows. A short piece
// goes in whole, body and all, because copying it costs less than making a view of a part.
const FIRST_WINDOW = 1024;
const WINDOW_GROWTH = 8;
const SHORT_PIECE = 8192;

/**
 * Scans the plain lines at the front of a buffer, and tells what the last scan found. There is one,
 * shared by every parser, and nothing else knows a scanner's table.
 */
export class PlainLines {
  readonly scannerName: ScannerName;
  readonly #scanner: Scanner;
  readonly #table: Int32Array;
  readonly #decode: (length: number) => string;

  constructor(scanner: Scanner) {
    this.scannerName = scanner.name;
    this.#scanner = scanner;
    this.#table = scanner.table;
    this.#decode = windowDecoder(scanner.window);
  }

  /**
   * Scans up to `maxSize` bytes without consuming them, and returns whether it got past the blank
   * line. Do not call it on a partial line: to scan that again for each piece takes quadratic time.
   */
  scan(input: ReceiveBuffer, maxSize: number, maxFields: number, hasStartLine: 0 | 1): boolean {
    const scanner = this.#scanner;
    const { bytes, start } = input;
    const available = Math.min(input.end - start, maxSize, MAX_WINDOW);
    const isShort = start === 0 && bytes.length <= SHORT_PIECE;
    let size = isShort ? available : Math.min(available, FIRST_WINDOW);
    for (;;) {
      scanner.window.set(isShort ? bytes : input.view(start, start + size));
      const reason = scanner.scan(size, Math.min(maxFields, MAX_FIELDS), hasStartLine);
      if (reason !== EXHAUSTED || size === available) return reason === COMPLETE;
      size = Math.min(available, size * WINDOW_GROWTH);
    }
  }

  /** How many bytes the plain lines take. */
  get size(): number {
    return this.#table[SCANNED];
  }

  /** The length of the start line without its CRLF, if one was asked for and `size` is not 0. */
  get startLineLength(): number {
    return this.#table[START_LINE_LENGTH];
  }

  /** False if no field is Content-Length or Transfer-Encoding. */
  get mayFrame(): boolean {
    return this.#table[MAY_FRAME] !== 0;
  }

  /** The lines as text, maybe with NULs after them. */
  text(): string {
    return this.#decode(this.size);
  }

  /** The names and values in `text`, by turns. */
  spans(): Span[] {
    const table = this.#table;
    const length = 2 * table[FIELD_COUNT];
    const spans: Span[] = new Array(length);
    for (let index = 0; index < length; index += 2) {
      spans[index] = table[SPANS + index];
      spans[index + 1] = table[SPANS + index + 1];
    }
    return spans;
  }
}

let shared: PlainLines | undefined;

/** The shared instance. The first call picks a scanner, so that importing costs nothing. */
export function plainLines(): PlainLines {
  shared ??= new PlainLines(bestScanner());
  return shared;
}

function bestScanner(): Scanner {
  try {
    return createSimdScanner();
  } catch {
    // Workers and a strict Content Security Policy forbid compiling WebAssembly.
    return createFallbackScanner();
  }
}

/** Which scanner is in use. */
export function scannerName(): ScannerName {
  return plainLines().scannerName;
}

/** Switches every parser to one scanner. Throws if it cannot run here. */
export function useScanner(name: ScannerName): void {
  if (name !== 'simd' && name !== 'fallback') throw new TypeError("Use 'simd' or 'fallback'");
  shared = new PlainLines(name === 'simd' ? createSimdScanner() : createFallbackScanner());
}
