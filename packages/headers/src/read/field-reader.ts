import { type PlainLines, plainLines } from '../scan/plain-lines.js';
import { CR, isBlank, LF } from '../text/syntax.js';
import { parseContinuation, parseFieldLine } from './field-line.js';
import { FieldSection } from './field-section.js';
import type { ParseContext } from './parse-context.js';
import type { Line, ReceiveBuffer } from './receive-buffer.js';

/**
 * Reads sections of fields, each up to its blank line. The scanner takes runs of plain lines, and
 * each line that it stops at is read here. The scanner is never shown enough to pass a limit, so
 * that limits too are judged in one place.
 */
export class FieldReader {
  readonly #input: ReceiveBuffer;
  readonly #context: ParseContext;
  /** The section under way, and where it starts in the input. */
  #section: FieldSection | undefined;
  #sectionOffset = 0;
  #isComplete = false;
  /** Whether the line before was a field, so that a folded line can go on with it. */
  #mayFold = false;

  constructor(input: ReceiveBuffer, context: ParseContext) {
    this.#input = input;
    this.#context = context;
  }

  /**
   * Consumes the line before a section, if it is printable ASCII and its CRLF has come within
   * `maxSize` bytes. The same scan takes the plain fields after it, so call `read` next. Any other
   * line gives `undefined`, and is left for `ReceiveBuffer.takeLine`.
   */
  takePlainStartLine(maxSize: number): string | undefined {
    const input = this.#input;
    if (input.hasPartialLine) return undefined;
    const { maxHeaderLineSize, maxHeadersSize, maxHeaderCount } = this.#context.limits;
    const lines = plainLines();
    const room = Math.min(maxSize, maxHeaderLineSize, maxHeadersSize);
    const isComplete = lines.scan(input, room, maxHeaderCount, 1);
    if (lines.size === 0) return undefined;
    const text = lines.text();
    const length = lines.startLineLength;
    this.#takeScanned(this.#begin(input.offset + length + 2), lines, text, isComplete);
    return text.slice(0, length);
  }

  /** Reads what has come in, and gives the section once it is whole. Bad input throws. */
  read(): FieldSection | undefined {
    const section = this.#section ?? this.#begin(this.#input.offset);
    if (!this.#isComplete && !this.#readOn(section)) return undefined;
    this.#section = undefined;
    return section;
  }

  #begin(offset: number): FieldSection {
    this.#section = new FieldSection();
    this.#sectionOffset = offset;
    this.#isComplete = false;
    this.#mayFold = false;
    return this.#section;
  }

  #readOn(section: FieldSection): boolean {
    const input = this.#input;
    while (!this.#isComplete && input.start < input.end) {
      if (!input.hasPartialLine) this.#readPlainLines(section);
      if (!this.#isComplete && !this.#readLine(section)) break;
    }
    return this.#isComplete;
  }

  get #sectionRoom(): number {
    return this.#context.limits.maxHeadersSize - (this.#input.offset - this.#sectionOffset);
  }

  #readPlainLines(section: FieldSection): void {
    const input = this.#input;
    const { bytes, start } = input;
    const { maxHeaderLineSize, maxHeaderCount } = this.#context.limits;
    const maxSize = Math.min(maxHeaderLineSize, this.#sectionRoom, input.end - start);
    // Most trailer sections are only this.
    if (maxSize >= 2 && bytes[start] === CR && bytes[start + 1] === LF) {
      input.start += 2;
      this.#isComplete = true;
      return;
    }
    const lines = plainLines();
    const isComplete = lines.scan(input, maxSize, maxHeaderCount - section.size, 0);
    if (lines.size > 0) this.#takeScanned(section, lines, lines.text(), isComplete);
  }

  #takeScanned(section: FieldSection, lines: PlainLines, text: string, isComplete: boolean): void {
    const spans = lines.spans();
    if (spans.length > 0) {
      section.addScanned(spans, text, this.#input.offset, lines.mayFrame);
      this.#mayFold = true;
    }
    this.#input.start += lines.size;
    this.#isComplete = isComplete;
  }

  /** Reads one line without the scanner, and returns whether it had come in. */
  #readLine(section: FieldSection): boolean {
    const input = this.#input;
    const context = this.#context;
    if (input.start === input.end) return false;
    const first = input.bytes[input.start];
    const isFolded = this.#mayFold && isBlank(first);
    const { maxHeaderCount } = context.limits;
    if (!isFolded && first !== CR && first !== LF && section.size >= maxHeaderCount) {
      const message = `There are more than ${maxHeaderCount} fields (maxHeaderCount)`;
      throw context.error('TooManyHeaders', message, input.offset);
    }
    const last = section.size - 1;
    const line = this.#takeLine(isFolded ? input.offset - section.placeOf(last).nameStart : 0);
    if (line === undefined) return false;
    if (line.text === '') {
      this.#isComplete = true;
    } else if (isFolded) {
      section.extendLast(parseContinuation(line, section.nameOf(last), context));
    } else {
      const field = parseFieldLine(line, context);
      this.#mayFold = field !== undefined;
      if (field !== undefined) section.add(field, line.offset);
    }
    if (line.hasBareLf) context.tolerateBareLf(line.offset + line.text.length);
    return true;
  }

  /** `fieldSize` is how much of the field the lines before this one hold. */
  #takeLine(fieldSize: number): Line | undefined {
    const input = this.#input;
    const context = this.#context;
    const { maxHeaderLineSize, maxHeadersSize } = context.limits;
    const fieldRoom = maxHeaderLineSize - fieldSize;
    const room = Math.min(fieldRoom, this.#sectionRoom);
    const line = input.takeLine(room);
    if (line !== undefined || input.end - input.start <= room) return line;
    if (room === fieldRoom) {
      const message = `A field is longer than ${maxHeaderLineSize} bytes (maxHeaderLineSize)`;
      throw context.error('HeaderLineTooLong', message, input.offset + room);
    }
    const message = `The fields take more than ${maxHeadersSize} bytes (maxHeadersSize)`;
    throw context.error('HeadersTooLarge', message, input.offset + room);
  }
}
