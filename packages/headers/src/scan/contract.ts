import { MAX_FIELDS, SPANS } from './layout.js';

/**
 * Finds the fields in a run of plain lines: printable ASCII, ended by CRLF, of the form
 * `token ":" value`. It judges nothing. It stops at the first line that is anything else, and
 * leaves that line to the field reader, which holds every error and tolerance.
 */
export interface Scanner {
  readonly name: ScannerName;
  /** Where the input is copied. A scan overwrites the bytes that follow the lines it accepted. */
  readonly window: Uint8Array;
  /** The results of the last scan, at the indexes that layout.ts names. */
  readonly table: Int32Array;
  /** Scans `length` bytes of the window, and returns why it stopped. */
  scan(length: number, maxFields: number, hasStartLine: 0 | 1): number;
}

/** `simd` is the WebAssembly kernel, and `fallback` its twin in TypeScript. */
export type ScannerName = 'simd' | 'fallback';

/** Entries in a scanner's table. */
export const TABLE_SIZE: number = SPANS + 2 * MAX_FIELDS;
