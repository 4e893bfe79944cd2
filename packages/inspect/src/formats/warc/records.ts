// The records of a WARC (ISO 28500): a version line, fields, a block of a stated length, blank lines.
import { decodeLatin1 } from '@x/headers/bytes';
import { HttpError, MessageHeaders } from '@x/message';

const LF = 0x0a;
/** The end of a version line, which a damaged record may have left something in front of. */
const VERSION_LINE = /WARC\/\d\.\d\d?\r?\n$/;
const VERSION_LINE_SIZE = 16;
const FIELD_OPTIONS = {
  tolerate: 'all',
  // A URI can be of any length, and a crawler may list each link of a page.
  limits: { maxHeaderLineSize: 1024 * 1024, maxHeadersSize: 1024 * 1024, maxHeaderCount: 4096 },
} as const;

/** What reads one block. */
export interface BlockReader {
  /** The next bytes, which are borrowed. */
  push(bytes: Uint8Array): void;
  end(isWhole: boolean): void;
}

/** What is told of the records. Each has a number, from 1. */
export interface RecordListener {
  /** Gives the reader of this record's block, unless that is to be passed over. */
  open(fields: MessageHeaders, size: number, record: number): BlockReader | undefined;
  /** The message completes "The WARC ...". Reading goes on at the next version line. */
  damaged(message: string, record: number): void;
}

/** Cuts a file that comes in any pieces into records. It holds no block. */
export class RecordSplitter {
  readonly #listener: RecordListener;
  #count = 0;
  /** Between records, the end of the line so far, and how many bytes were not line ends. */
  #lineEnd = '';
  #strangeSize = 0;
  /** Whether what stands before the next record has been reported already. */
  #isLost = false;
  #fields: MessageHeaders | undefined;
  #remaining = 0;
  #block: BlockReader | undefined;

  constructor(listener: RecordListener) {
    this.#listener = listener;
  }

  /** Reads the next bytes, which are borrowed. */
  push(piece: Uint8Array): void {
    for (let at = 0; at < piece.length; ) {
      const rest = piece.subarray(at);
      if (this.#remaining > 0) at += this.#readBlock(rest);
      else if (this.#fields !== undefined) at += this.#readFields(this.#fields, rest);
      else at += this.#readBetween(rest);
    }
  }

  /** Ends the record that the file ends in. */
  end(): void {
    this.#block?.end(false);
    if (this.#remaining > 0 || this.#fields !== undefined)
      this.#listener.damaged('is cut off', this.#count);
    else this.#reportStrange(this.#strangeSize);
  }

  #readBetween(bytes: Uint8Array): number {
    const size = bytes.indexOf(LF) + 1 || bytes.length;
    const end = decodeLatin1(bytes.subarray(Math.max(size - VERSION_LINE_SIZE, 0), size));
    const line = (this.#lineEnd + end).slice(-VERSION_LINE_SIZE);
    const version = VERSION_LINE.exec(line)?.[0];
    this.#lineEnd = line.endsWith('\n') ? '' : line;
    this.#strangeSize += size - (end.match(/[\r\n]/g)?.length ?? 0);
    if (version === undefined) return size;
    this.#reportStrange(this.#strangeSize - version.trimEnd().length);
    this.#strangeSize = 0;
    this.#isLost = false;
    this.#count++;
    this.#fields = new MessageHeaders(undefined, FIELD_OPTIONS);
    return size;
  }

  #reportStrange(size: number): void {
    if (size === 0 || this.#isLost) return;
    const message = `has ${size} bytes that are part of no record; a Content-Length may be wrong`;
    this.#listener.damaged(message, Math.max(this.#count, 1));
  }

  #readFields(fields: MessageHeaders, bytes: Uint8Array): number {
    // Line by line, so that the place to go on from after a fault does not depend on the pieces.
    const size = bytes.indexOf(LF) + 1 || bytes.length;
    try {
      if (fields.parse(bytes.subarray(0, size)).status === 'incomplete') return size;
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      return this.#lose(`has a record whose fields cannot be read (${error.code})`, size);
    }
    const length = /^\d{1,15}$/.exec(fields.get('content-length') ?? '')?.[0];
    if (length === undefined) return this.#lose('has a record with no sound Content-Length', size);
    this.#fields = undefined;
    this.#remaining = Number(length);
    this.#block = this.#listener.open(fields, this.#remaining, this.#count);
    if (this.#remaining === 0) this.#endBlock();
    return size;
  }

  #lose(message: string, used: number): number {
    this.#listener.damaged(message, this.#count);
    this.#fields = undefined;
    this.#isLost = true;
    return used;
  }

  #readBlock(bytes: Uint8Array): number {
    const part = bytes.subarray(0, Math.min(this.#remaining, bytes.length));
    this.#remaining -= part.length;
    this.#block?.push(part);
    if (this.#remaining === 0) this.#endBlock();
    return part.length;
  }

  #endBlock(): void {
    this.#block?.end(true);
    this.#block = undefined;
  }
}
