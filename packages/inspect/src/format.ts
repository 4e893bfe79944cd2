// What a reader of one format is. A reader only unwraps: the engine parses the HTTP.
import type { Inspection } from './engine/inspection.js';

/** The name of a format. Later releases may add some. */
export type FormatName =
  | 'raw'
  | 'curl'
  | 'curl-trace'
  | 'curl-command'
  | 'wget'
  | 'browser'
  | 'http-file'
  | 'follow'
  | 'hex'
  | 'pcap'
  | 'har'
  | 'warc';

interface Recognizable {
  /** Completes "This is ...". */
  readonly title: string;
  /** Judges by the first 64 KiB at most, given one byte to a character. */
  recognize(start: string): boolean;
}

/** A kind of file that holds messages. */
export interface Format extends Recognizable {
  readonly name: FormatName;
  /** Whether it holds the bytes that were sent, so that `strict` may read it when it is named. */
  readonly isWire: boolean;
  /**
   * Reads all of the input, and yields whenever what it has given to `out` may be handed on. A
   * piece is borrowed until the next is asked for. Throws `Fault` if it cannot go on.
   */
  read(pieces: AsyncIterable<Uint8Array>, out: Inspection): AsyncGenerator<void>;
}

/** A coding around any format, such as gzip. What comes out of it is recognised anew. */
export interface Wrapper extends Recognizable {
  /** Given if users can name it as a format. */
  readonly name?: FormatName;
  unwrap(pieces: AsyncIterable<Uint8Array>, out: Inspection): AsyncIterable<Uint8Array>;
}
