import { FieldReader } from '../read/field-reader.js';
import type { FieldSection } from '../read/field-section.js';
import { ParseContext, type ParserDefaults, type ParserOptions } from '../read/parse-context.js';
import { ReceiveBuffer } from '../read/receive-buffer.js';
import { type BodyLength, type FramingField, readFraming } from '../rules/framing.js';
import { type AllLimits, type Limits, resolveLimits, STREAMING_LIMITS } from '../rules/limits.js';
import type { Tolerance } from '../rules/tolerances.js';
import { entryText, findField } from './field-list.js';

/** One field of a `HeadersParser`. */
export interface Header {
  readonly name: string;
  /** The value without the white space around it, one byte to one character. */
  readonly value: string;
  /** A view into the parsed bytes. */
  readonly nameBytes: Uint8Array;
  /** A view into the parsed bytes, so it still holds any folds. */
  readonly valueBytes: Uint8Array;
}

const NO_LIMITS: AllLimits = {
  ...STREAMING_LIMITS,
  maxHeaderLineSize: Infinity,
  maxHeaderCount: Infinity,
  maxHeadersSize: Infinity,
};

const DEFAULTS: ParserDefaults = { name: 'HeadersParser' };

/** Makes its byte views only on demand, since each costs more than scanning a field. */
class BorrowedHeader implements Header {
  readonly name: string;
  readonly value: string;
  readonly #bytes: Uint8Array;
  readonly #section: FieldSection;
  readonly #index: number;

  constructor(bytes: Uint8Array, section: FieldSection, index: number) {
    this.name = section.nameOf(index);
    this.value = entryText(section.list[2 * index + 1], section.text);
    this.#bytes = bytes;
    this.#section = section;
    this.#index = index;
  }

  get nameBytes(): Uint8Array {
    const { nameStart } = this.#section.placeOf(this.#index);
    return this.#bytes.subarray(nameStart, nameStart + this.name.length);
  }

  get valueBytes(): Uint8Array {
    const { valueStart, valueEnd } = this.#section.placeOf(this.#index);
    return this.#bytes.subarray(valueStart, valueEnd);
  }
}

/**
 * A read-only view of a header block that starts at its first field. It borrows the bytes:
 * `nameBytes` and `valueBytes` change if they do.
 */
export class HeadersParser implements Iterable<Header> {
  /** How the body after the block is framed. */
  readonly bodyLength: Exclude<BodyLength, { kind: 'close' }>;
  /** The size of the block, the closing blank line included. */
  readonly bytesConsumed: number;
  /** The tolerances that the block needed. */
  readonly tolerated: readonly Tolerance[];
  readonly #bytes: Uint8Array;
  readonly #section: FieldSection;

  private constructor(bytes: Uint8Array, context: ParseContext, isStrict: boolean) {
    const input = new ReceiveBuffer();
    input.append(bytes);
    const section = new FieldReader(input, context).read();
    if (section === undefined) {
      throw context.error('Incomplete', 'The fields have no closing blank line', bytes.length);
    }
    this.bodyLength = bodyLengthOf(section.framingFields, isStrict, context);
    this.bytesConsumed = input.offset;
    this.tolerated = context.tolerated;
    this.#bytes = bytes;
    this.#section = section;
  }

  /** Reads a block that you trust: there are no limits, and chunked wins over Content-Length. */
  static parse(bytes: Uint8Array, options?: ParserOptions): HeadersParser {
    const context = new ParseContext(options, DEFAULTS);
    context.limits = resolveLimits(options?.limits, NO_LIMITS);
    return new HeadersParser(bytes, context, false);
  }

  /** Reads a block under limits, and refuses Content-Length beside Transfer-Encoding. */
  static parseWithLimits(
    bytes: Uint8Array,
    limits?: Limits,
    options?: Omit<ParserOptions, 'limits'>,
  ): HeadersParser {
    const context = new ParseContext(options, DEFAULTS);
    if (limits !== undefined) context.limits = resolveLimits(limits, STREAMING_LIMITS);
    return new HeadersParser(bytes, context, true);
  }

  /** The length of the body, if Content-Length is what frames it. */
  get contentLength(): number | undefined {
    return this.bodyLength.kind === 'fixed' ? this.bodyLength.length : undefined;
  }

  /** Whether the body is chunked. */
  get isChunked(): boolean {
    return this.bodyLength.kind === 'chunked';
  }

  /** How many fields there are, repeats included. */
  get size(): number {
    return this.#section.size;
  }

  /** The first field of this name, in any letter case. */
  get(name: string): Header | undefined {
    const section = this.#section;
    const at = findField(section.list, section.text, name, 0);
    return at < 0 ? undefined : new BorrowedHeader(this.#bytes, section, at >> 1);
  }

  /** Every field of this name, in any letter case. */
  getAll(name: string): Header[] {
    const found: Header[] = [];
    const { list, text } = this.#section;
    for (
      let at = findField(list, text, name, 0);
      at >= 0;
      at = findField(list, text, name, at + 2)
    ) {
      found.push(new BorrowedHeader(this.#bytes, this.#section, at >> 1));
    }
    return found;
  }

  /** Gives each field, in order. */
  *[Symbol.iterator](): IterableIterator<Header> {
    for (let index = 0; index < this.size; index++) {
      yield new BorrowedHeader(this.#bytes, this.#section, index);
    }
  }
}

function bodyLengthOf(
  fields: readonly FramingField[] | undefined,
  isStrict: boolean,
  context: ParseContext,
): HeadersParser['bodyLength'] {
  if (fields === undefined) return { kind: 'none' };
  const framing = readFraming(fields, context);
  if (framing.coding === undefined) return { kind: 'fixed', length: framing.length as number };
  if (isStrict) framing.judgeBothFields(context);
  framing.requireChunked(context);
  return { kind: 'chunked' };
}
