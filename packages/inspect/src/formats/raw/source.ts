import { decodeLatin1 } from '@x/headers/bytes';
import type { Input } from '../../input.js';

const LF = 0x0a;
const CR = 0x0d;
/** More than the longest head, so that any place a parser names can still be shown. */
const HISTORY = 256 * 1024;

/** How many line ends a stretch of the source has. */
export interface LineEnds {
  /** All of them, with or without a CR. */
  readonly all: number;
  readonly crlf: number;
}

/** The input, as a window that slides over it. It knows the line of every offset in the window. */
export class Source {
  /** The offset of the next byte to take. It may be moved back over bytes that were not used. */
  position = 0;
  readonly #input: Input;
  #window = new Uint8Array(0);
  #hasEnded = false;
  /** The offsets of the window's first byte and of its end. */
  #base = 0;
  #end = 0;
  /** Where the line that the window starts in began. */
  #baseLineStart = 0;
  /** Line ends are counted from the last place asked about, so each byte is counted about once. */
  #counted = { offset: 0, all: 0, crlf: 0 };

  constructor(input: Input) {
    this.#input = input;
  }

  /** Whether the input is known to end at or before an offset. */
  endsBy(offset: number): boolean {
    return this.#hasEnded && this.#end <= offset;
  }

  /** Has the window reach an offset, unless the input ends or a live pipe stalls. */
  async reachSoon(offset: number): Promise<void> {
    while (this.#end < offset && (await this.#input.isReady()) && (await this.#fill()));
  }

  /** The lines up to a blank one, with that, or as much of them as there is within `maxSize`. */
  async peekHead(maxSize: number): Promise<string> {
    const start = this.position;
    for (let from = start; ; ) {
      const bytes = this.view(from, start + maxSize);
      for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) {
        const end = bytes[at + 1] === CR ? at + 2 : at + 1;
        if (bytes[end] === LF) return this.text(start, from + end + 1);
      }
      from = Math.max(this.#end - 2, start);
      if (this.#end >= start + maxSize || !(await this.#fill())) {
        return this.text(start, start + maxSize);
      }
    }
  }

  /** The next `size` bytes as a string, or fewer if the input ends. */
  async peek(size: number): Promise<string> {
    while (this.#end - this.position < size && (await this.#fill()));
    return this.text(this.position, this.position + size);
  }

  /** The next line with its end, or as much of it as there is within `maxSize`. */
  async peekLine(maxSize: number): Promise<string> {
    const limit = this.position + maxSize;
    for (let from = this.position; ; ) {
      const at = this.view(from, limit).indexOf(LF);
      if (at >= 0) return this.text(this.position, from + at + 1);
      from = this.#end;
      if (from >= limit || !(await this.#fill())) return this.text(this.position, limit);
    }
  }

  /** Takes some bytes, or `undefined` at the end. They are valid until more are peeked or taken. */
  async take(maxSize: number = Infinity): Promise<Uint8Array | undefined> {
    while (this.position === this.#end) if (!(await this.#fill())) return undefined;
    const bytes = this.view(this.position, this.position + maxSize);
    this.position += bytes.length;
    return bytes;
  }

  /** Takes all that is left. */
  async *rest(): AsyncGenerator<Uint8Array> {
    for (let bytes = await this.take(); bytes; bytes = await this.take()) yield bytes;
  }

  /** What the window holds between two offsets, one byte to one character. */
  text(from: number, to: number): string {
    return decodeLatin1(this.view(from, to));
  }

  /** The line ends before an offset. */
  lineEndsBefore(offset: number): LineEnds {
    const counted = this.#counted;
    const sign = offset < counted.offset ? -1 : 1;
    const from = Math.min(offset, counted.offset);
    const bytes = this.view(from, Math.max(offset, counted.offset));
    let { all, crlf } = counted;
    const first = bytes.indexOf(LF);
    if (first >= 0) {
      let previous = this.#window[from - this.#base + first - 1];
      for (let at = first; at < bytes.length; previous = bytes[at++]) {
        if (bytes[at] !== LF) continue;
        all += sign;
        if (previous === CR) crlf += sign;
      }
    }
    this.#counted = { offset, all, crlf };
    return { all, crlf };
  }

  /** The number of the line that an offset is in, from 1. */
  lineAt(offset: number): number {
    return this.lineEndsBefore(offset).all + 1;
  }

  /** Where the line that an offset is in starts. */
  lineStart(offset: number): number {
    const at = this.view(this.#base, offset).lastIndexOf(LF);
    return at < 0 ? this.#baseLineStart : this.#base + at + 1;
  }

  /** What the window holds between two offsets. It is valid until more is peeked or taken. */
  view(from: number, to: number): Uint8Array {
    const index = (offset: number): number => Math.max(Math.min(offset, this.#end) - this.#base, 0);
    return this.#window.subarray(index(from), index(to));
  }

  async #fill(): Promise<boolean> {
    const value = await this.#input.take();
    this.#hasEnded = value === undefined;
    if (value === undefined) return false;
    if (this.#end - this.#base + value.length > this.#window.length) this.#slide(value.length);
    this.#window.set(value, this.#end - this.#base);
    this.#end += value.length;
    return true;
  }

  #slide(room: number): void {
    const base = Math.max(this.#base, this.position - HISTORY);
    if (this.#counted.offset <= base) this.lineEndsBefore(Math.min(base + 1, this.#end));
    this.#baseLineStart = this.lineStart(base);
    const kept = this.view(base, this.#end);
    // With twice the room that is needed, each byte is moved only a few times.
    const size = 2 * (kept.length + room);
    if (size > this.#window.length) this.#window = new Uint8Array(2 * size);
    this.#window.set(kept);
    this.#base = base;
  }
}
