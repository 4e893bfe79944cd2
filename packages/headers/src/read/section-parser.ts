import { toBytes } from '../text/arrays.js';
import { FieldReader } from './field-reader.js';
import type { FieldSection } from './field-section.js';
import { ParseContext, type ParserOptions } from './parse-context.js';
import { ReceiveBuffer } from './receive-buffer.js';

/** How far a call to `parse` got. */
export interface ParseResult {
  readonly status: 'complete' | 'incomplete';
  /** How many bytes of this piece were used: all of them, unless the end was among them. */
  readonly consumed: number;
}

/** Feeds pieces to a `FieldReader`, for field sections that stand outside any message. */
export class SectionParser {
  readonly #context: ParseContext;
  #input = new ReceiveBuffer();
  #reader: FieldReader;
  #failure: unknown;

  constructor(options?: ParserOptions) {
    this.#context = new ParseContext(options, { name: 'MessageHeaders' });
    this.#reader = new FieldReader(this.#input, this.#context);
  }

  /** Once a section is whole, it goes to `accept`, and the next piece begins another. */
  parse(piece: Uint8Array | string, accept: (section: FieldSection) => void): ParseResult {
    if (this.#failure !== undefined) throw this.#failure;
    const bytes = toBytes(piece);
    const input = this.#input;
    const pieceOffset = input.offset + input.unreadLength;
    input.append(bytes);
    let section: FieldSection | undefined;
    try {
      section = this.#reader.read();
    } catch (error) {
      this.#failure = error;
      throw error;
    }
    if (section === undefined) {
      input.release();
      return { status: 'incomplete', consumed: bytes.length };
    }
    this.#input = new ReceiveBuffer();
    this.#reader = new FieldReader(this.#input, this.#context);
    accept(section);
    return { status: 'complete', consumed: input.offset - pieceOffset };
  }
}
