/** Which packet something came in. */
export interface Stamp {
  /** Its place in the file, from 1, as Wireshark numbers it. */
  readonly number: number;
  /** Milliseconds since 1970, if the file says. */
  readonly time: number | undefined;
}

/** One captured packet. Its bytes are borrowed: copy what must outlive the call. */
export interface Frame extends Stamp {
  /** A LINKTYPE_ number of tcpdump.org. */
  readonly linkType: number;
  readonly bytes: Uint8Array;
  /** Its size on the wire: more than `bytes` holds if a snap length cut it. */
  readonly wireSize: number;
}

/** A file that is a row of records, each of which begins with its size. */
export interface RecordFormat {
  /** How many bytes `sizeAt` needs. */
  readonly prefixSize: number;
  /** The size of the record at `at`, which is at least `prefixSize`. Throws `DamagedCapture`. */
  sizeAt(view: DataView, at: number): number;
  /** Reads a whole record, and gives its packet if it holds one. Throws `DamagedCapture`. */
  read(view: DataView, at: number, size: number): Frame | undefined;
}

/** Nothing after this place can be found. The message completes "The packet capture ...". */
export class DamagedCapture extends Error {}

/** Far above any packet, so that a damaged size is refused and not waited for. */
const MAX_RECORD_SIZE = 16 * 1024 * 1024;

/** Cuts a file that comes in any pieces into frames. It copies only records that span pieces. */
export class RecordSplitter {
  readonly #format: RecordFormat;
  readonly #onFrame: (frame: Frame) => void;
  #partial = new Uint8Array(2048);
  #partialView = new DataView(this.#partial.buffer);
  #filled = 0;
  /** The size of the partial record, once its prefix is in. */
  #size: number | undefined;

  constructor(format: RecordFormat, onFrame: (frame: Frame) => void) {
    this.#format = format;
    this.#onFrame = onFrame;
  }

  /** Whether the bytes so far end inside a record. */
  get isInRecord(): boolean {
    return this.#filled > 0;
  }

  /** Reads every record that these bytes complete. Throws `DamagedCapture`. */
  push(piece: Uint8Array): void {
    const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
    for (let at = 0; at < piece.length; ) {
      const rest = piece.length - at;
      if (this.#filled === 0 && rest >= this.#format.prefixSize) {
        const size = this.#sizeAt(view, at);
        if (size <= rest) {
          this.#read(view, at, size);
          at += size;
          continue;
        }
      }
      at += this.#collect(piece, at);
    }
  }

  /** Adds to the partial record what it lacks, and gives the count of bytes taken. */
  #collect(piece: Uint8Array, at: number): number {
    const wanted = this.#size ?? this.#format.prefixSize;
    if (wanted > this.#partial.length) {
      const larger = new Uint8Array(2 * wanted);
      larger.set(this.#partial);
      this.#partial = larger;
      this.#partialView = new DataView(larger.buffer);
    }
    const taken = piece.subarray(at, at + wanted - this.#filled);
    this.#partial.set(taken, this.#filled);
    this.#filled += taken.length;
    if (this.#filled === wanted) this.#size ??= this.#sizeAt(this.#partialView, 0);
    if (this.#filled === this.#size) {
      this.#read(this.#partialView, 0, this.#size);
      this.#filled = 0;
      this.#size = undefined;
    }
    return taken.length;
  }

  #sizeAt(view: DataView, at: number): number {
    const size = this.#format.sizeAt(view, at);
    if (size <= MAX_RECORD_SIZE) return size;
    throw new DamagedCapture(
      `has a record that claims ${size} bytes; the limit is ${MAX_RECORD_SIZE}`,
    );
  }

  #read(view: DataView, at: number, size: number): void {
    const frame = this.#format.read(view, at, size);
    if (frame !== undefined) this.#onFrame(frame);
  }
}

/** The bytes at a place in a view, with no copy. */
export function bytesAt(view: DataView, at: number, size: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + at, size);
}
