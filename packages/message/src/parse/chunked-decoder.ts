import type { ParseContext, ReceiveBuffer } from '@x/headers/reader';
import { CR, LF } from './ascii.js';
import { parseChunkSizeLine } from './chunk-size-line.js';

/** Seven hexadecimal digits still make a small integer. */
const MAX_PLAIN_DIGITS = 7;
/** This many bytes of data earn a message one more byte of chunk extensions. */
const DATA_PER_OVERHEAD = 16;

function hexValue(byte: number): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1;
}

/** Takes the framing off the chunks of one body, up to its trailer section (RFC 9112, 7.1). */
export class ChunkedDecoder {
  /** Whether the last chunk has been read. */
  isDone = false;
  readonly #input: ReceiveBuffer;
  readonly #context: ParseContext;
  readonly #checkLength: (length: number, offset: number) => void;
  /** Bytes of the current chunk that are still to come. */
  #remaining = 0;
  #needsTerminator = false;
  /** Where the second CR of the last CR CR LF is, so that no third is taken. */
  #secondCrOffset = -1;
  #dataSize = 0;
  #overhead = 0;

  /** `checkLength` hears of each chunk before its data is read. */
  constructor(
    input: ReceiveBuffer,
    context: ParseContext,
    checkLength: (length: number, offset: number) => void,
  ) {
    this.#input = input;
    this.#context = context;
    this.#checkLength = checkLength;
  }

  /** The next piece of data, or `undefined` if it needs bytes or is done. */
  read(): Uint8Array | undefined {
    const input = this.#input;
    if (this.#remaining === 0) {
      if (this.#needsTerminator && !this.#readTerminator()) return undefined;
      const { offset } = input;
      const size = this.#readPlainSize() ?? this.#readSizeLine();
      if (size === undefined) return undefined;
      this.#checkLength(size, offset);
      this.#remaining = size;
      this.#dataSize += size;
      this.#needsTerminator = true;
      this.isDone = size === 0;
    }
    if (this.isDone || input.start === input.end) return undefined;
    const data = input.take(this.#remaining);
    this.#remaining -= data.length;
    return data;
  }

  #readTerminator(): boolean {
    const input = this.#input;
    const { bytes, start, end } = input;
    if (start === end || (start + 1 === end && bytes[start] === CR)) return false;
    if (bytes[start] !== CR || bytes[start + 1] !== LF) return this.#readOddTerminator();
    input.start += 2;
    this.#needsTerminator = false;
    return true;
  }

  /** Reads LF alone, or CR CR LF. */
  #readOddTerminator(): boolean {
    const input = this.#input;
    const context = this.#context;
    const { bytes, start, offset } = input;
    const isCr = bytes[start] === CR;
    const isKnown = isCr
      ? bytes[start + 1] === CR && offset !== this.#secondCrOffset
      : bytes[start] === LF;
    context.tolerate(
      isKnown ? context.inResponse(isCr ? 'bareCr' : 'bareLfInChunks') : undefined,
      'InvalidChunkTerminator',
      'A chunk does not end in CRLF where its size says it ends',
      isCr ? offset + 1 : offset,
    );
    input.start++;
    if (isCr) this.#secondCrOffset = input.offset;
    else this.#needsTerminator = false;
    return !isCr || this.#readTerminator();
  }

  /** Reads a line of a few digits and nothing else, as nearly all are, without making a string. */
  #readPlainSize(): number | undefined {
    const input = this.#input;
    if (input.hasPartialLine) return undefined;
    const { bytes, start } = input;
    const last = Math.min(input.end - 2, start + MAX_PLAIN_DIGITS);
    let size = 0;
    let at = start;
    for (; at < last; at++) {
      const digit = hexValue(bytes[at]);
      if (digit < 0) break;
      size = (size << 4) | digit;
    }
    if (at === start || bytes[at] !== CR || bytes[at + 1] !== LF) return undefined;
    if (at + 2 - start > this.#context.limits.maxChunkLineSize) return undefined;
    input.start = at + 2;
    return size;
  }

  #readSizeLine(): number | undefined {
    const input = this.#input;
    const context = this.#context;
    const limit = context.limits.maxChunkLineSize;
    const line = input.takeLine(limit);
    if (line === undefined) {
      if (input.end - input.start <= limit) return undefined;
      const message = `A chunk size line is longer than ${limit} bytes (maxChunkLineSize)`;
      throw context.error('ChunkSizeLineTooLong', message, input.offset + limit);
    }
    const { size, overhead } = parseChunkSizeLine(line, this.#dataSize === 0, context);
    // Extensions give no events, so without a bound a peer could keep us reading them unnoticed.
    this.#overhead += overhead;
    if (this.#overhead > limit + this.#dataSize / DATA_PER_OVERHEAD) {
      const message =
        'The chunk extensions are too long for the data they carry (maxChunkLineSize)';
      throw context.error('ChunkSizeLineTooLong', message, line.offset);
    }
    return size;
  }
}
