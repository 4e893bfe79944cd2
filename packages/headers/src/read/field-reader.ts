import { plainLines } from '../scan/plain-lines.js';
import { decodeLatin1 } from '../text/latin1.js';
import { CR, isBlank, LF } from '../text/syntax.js';
import { isBlankLine, parseContinuation, parseFieldLine } from './field-line.js';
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
  /** A section of which more is to come. */
  #section: FieldSection | undefined;

  constructor(input: ReceiveBuffer, context: ParseContext) {
    this.#input = input;
    this.#context = context;
  }

  /**
   * Begins a section that follows a start line, if that is printable ASCII and its CRLF has come
   * within `maxSize` bytes. One scan takes the line and the plain fields after it; unless the
   * section `isComplete`, call `read` next. Any other line is left for `ReceiveBuffer.takeLine`.
   */
  scanHead(maxSize: number): FieldSection | undefined {
    const input = this.#input;
    if (input.hasPartialLine) return undefined;
    const { maxHeaderLineSize, maxHeadersSize, maxHeaderCount } = this.#context.limits;
    const lines = plainLines();
    const room = Math.min(maxSize, maxHeaderLineSize, maxHeadersSize);
    const isComplete = lines.scan(input, room, maxHeaderCount, 1);
    if (lines.size === 0) return undefined;
    const section = new FieldSection(input.offset, lines.startLineLength);
    section.addScanned(lines, input.offset, isComplete);
    input.start += lines.size;
    // To store a new object in an old one costs the collector some work, so the usual head is spared it.
    if (!isComplete) this.#section = section;
    return section;
  }

  /** Gives the section at the end of the input, if that is tolerated. Otherwise throws `Incomplete`. */
  finish(): FieldSection {
    const context = this.#context;
    const { offset } = this.#input;
    const section = this.#section ?? new FieldSection(offset, 0);
    const text = decodeLatin1(this.#input.view(this.#input.start, this.#input.end));
    // Any other last line is the start of a name, or a body that would be lost.
    const mayBeWhole = /^(?:[\w-]+:|\r?$)/.test(text);
    const tolerance = context.section === 'headers' ? 'missingBlankLine' : 'missingFinalCrlf';
    context.tolerate(
      mayBeWhole ? context.inResponse(tolerance) : undefined,
      'Incomplete',
      `The message is cut off in the ${context.section}`,
      offset + text.length,
    );
    this.#input.takeUnread();
    const line = { text: text.replace(/\r$/, ''), offset, hasBareLf: false };
    const field = line.text === '' ? undefined : parseFieldLine(line, context);
    if (field !== undefined) section.add(field, offset);
    this.#section = undefined;
    return section;
  }

  /** Reads what has come in, and gives the section once it is complete. Bad input throws. */
  read(): FieldSection | undefined {
    const input = this.#input;
    const section = this.#section ?? new FieldSection(input.offset, 0);
    while (!section.isComplete && input.start < input.end) {
      if (!input.hasPartialLine) this.#readPlainLines(section);
      if (!section.isComplete && !this.#readLine(section)) break;
    }
    this.#section = section.isComplete ? undefined : section;
    return section.isComplete ? section : undefined;
  }

  #roomIn(section: FieldSection): number {
    return this.#context.limits.maxHeadersSize - (this.#input.offset - section.offset);
  }

  #readPlainLines(section: FieldSection): void {
    const input = this.#input;
    const { bytes, start } = input;
    const { maxHeaderLineSize, maxHeaderCount } = this.#context.limits;
    const maxSize = Math.min(maxHeaderLineSize, this.#roomIn(section), input.end - start);
    // Most trailer sections are only this.
    if (maxSize >= 2 && bytes[start] === CR && bytes[start + 1] === LF) {
      input.start += 2;
      section.isComplete = true;
      return;
    }
    const lines = plainLines();
    const isComplete = lines.scan(input, maxSize, maxHeaderCount - section.size, 0);
    if (lines.size === 0) return;
    section.addScanned(lines, input.offset, isComplete);
    input.start += lines.size;
  }

  /** Reads one line without the scanner, and returns whether it had come in. */
  #readLine(section: FieldSection): boolean {
    const input = this.#input;
    const context = this.#context;
    if (input.start === input.end) return false;
    const first = input.bytes[input.start];
    const isFolded = section.mayFold && isBlank(first);
    const { maxHeaderCount } = context.limits;
    if (!isFolded && first !== CR && first !== LF && section.size >= maxHeaderCount) {
      const message = `There are more than ${maxHeaderCount} fields (maxHeaderCount)`;
      throw context.error('TooManyHeaders', message, input.offset);
    }
    const last = section.size - 1;
    const line = this.#takeLine(
      section,
      isFolded ? input.offset - section.placeOf(last).nameStart : 0,
    );
    if (line === undefined) return false;
    if (isBlankLine(line, context)) {
      section.isComplete = true;
    } else if (isFolded) {
      section.extendLast(parseContinuation(line, section.nameOf(last), context));
    } else {
      const field = parseFieldLine(line, context);
      section.mayFold = field !== undefined;
      if (field !== undefined) section.add(field, line.offset);
    }
    if (line.hasBareLf) context.tolerateBareLf(line.offset + line.text.length);
    return true;
  }

  /** `fieldSize` is how much of the field the lines before this one hold. */
  #takeLine(section: FieldSection, fieldSize: number): Line | undefined {
    const input = this.#input;
    const context = this.#context;
    const { maxHeaderLineSize, maxHeadersSize } = context.limits;
    const fieldRoom = maxHeaderLineSize - fieldSize;
    const room = Math.min(fieldRoom, this.#roomIn(section));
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
