import { encodeLatin1 } from '@x/headers/bytes';
import { HttpError, type ParserEvent, type RequestParser, type ResponseParser } from '@x/message';
import type { AnyHead } from '../../engine/describe.js';
import { Fault } from '../../engine/fault.js';
import type { Message } from '../../engine/message.js';
import { asHttp11, parserFor } from '../../engine/start-lines.js';
import type { WarningCode } from '../../engine/warnings.js';
import type { Source } from './source.js';

/** Above every limit on a line, so that it is the parser that refuses a long one. */
export const MAX_LINE_SIZE: number = 64 * 1024;

/** Finds a line of a head that is the start of something else: its blank line was left out. */
const NEXT_IN_HEAD =
  /\n(?:###|```|HTTP\/[123](?:\.\d)? \d{3}|[A-Z]+ \S+ HTTP\/[123]|[A-Z]{3,7} (?:https?:\/)?\/)/;
/** In a typed head, a line of spaces is meant as the blank one, unless a field follows it. */
const SPACES_FOR_BLANK = /(?<!\r)\n[ \t]+(?:\n(?![\w-]+:)|$)|\n[ \t]+\r\n$/;
const END_OF_HEAD = new RegExp(`${NEXT_IN_HEAD.source}|${SPACES_FOR_BLANK.source}`);
/** What only an editor or a tool leaves in a message. */
const SIGNS_OF_EDITING: readonly WarningCode[] = [
  'bareLf',
  'byteOrderMark',
  'utf16',
  'colourCodes',
  'notWireBytes',
  'skipped',
  'blankLineWithSpaces',
];

/**
 * Feeds one message to a parser, and mends what editors do to framing: LF in place of CRLF around
 * chunks, and a missing end. It never adds, drops or changes a byte of a body.
 */
export class RepairingParser {
  /** The version of a start line that names HTTP/2 or HTTP/3. */
  readonly laterVersion: string | undefined;
  readonly #source: Source;
  readonly #message: Message;
  readonly #isStrict: boolean;
  readonly #parser: RequestParser | ResponseParser;
  readonly #start: number;
  /** What to add to an offset of the parser's to get one in the source. */
  #shift: number;
  readonly #text: string;
  readonly #headLimit: number;
  #isHeadOnly = false;
  #fedSize = 0;
  #head: AnyHead | undefined;
  /** Set while chunk framing is fed line by line: what the next line is. */
  #nextLine: 'size' | 'terminator' | 'trailer' | undefined;
  #chunkRemaining = 0;

  /** `text` is the head as it stands in the source, and `requestMethod` what a response answers. */
  constructor(
    source: Source,
    message: Message,
    text: string,
    { isStrict, requestMethod }: { readonly isStrict: boolean; readonly requestMethod: string },
  ) {
    this.#source = source;
    this.#message = message;
    this.#isStrict = isStrict;
    this.#start = this.#shift = source.position;
    this.#text = text;
    const next = isStrict ? -1 : text.search(END_OF_HEAD);
    this.#headLimit = next < 0 ? Infinity : source.position + next + 1;
    const line = text.slice(0, text.indexOf('\n') + 1 || undefined);
    const later = isStrict ? undefined : asHttp11(line);
    this.#parser = parserFor(later?.line ?? line, {
      isStrict,
      requestMethod,
      onTolerated: (code, offset) => this.warn(code, this.#inSource(offset)),
    });
    message.protocol = this.#parser.protocol;
    this.laterVersion = later?.version;
    if (later === undefined) return;
    this.warn(
      'notWireBytes',
      this.#start,
      `HTTP/${later.version} is binary; this is how a tool shows it`,
    );
    source.position += line.length;
    this.#fedSize = later.line.length;
    this.#shift = source.position - this.#fedSize;
    this.#parser.feed(encodeLatin1(later.line));
  }

  /** Whether the message has been through an editor or a tool, so that its lengths may be off. */
  get isEdited(): boolean {
    return (
      SIGNS_OF_EDITING.some((sign) => this.#message.has(sign)) || /^\S+ https:/.test(this.#text)
    );
  }

  /** Whether the head has no blank line, and what follows it is not its body. */
  get isHeadOnly(): boolean {
    return this.#isHeadOnly;
  }

  /** Notes a warning at an offset in the source. */
  warn(code: WarningCode, offset: number, message?: string): void {
    const line = this.#source.lineAt(offset);
    this.#message.warn(code, { line, offset: offset - this.#start, message });
  }

  /** The offset in the source up to which the message has been read. */
  get offset(): number {
    return this.#source.position - this.#parser.unreadLength;
  }

  /** The next event. After the `end`, the source stands just past the message. Throws `Fault`. */
  async next(): Promise<ParserEvent<AnyHead>> {
    try {
      let event: ParserEvent<AnyHead> | undefined = this.#parser.next();
      while (event === undefined) {
        event = (await this.#feed()) ? this.#parser.next() : this.#atEndOfInput();
      }
      if (event.type === 'head') this.#beginBody(event.head);
      if (event.type === 'end') this.#source.position = this.offset;
      return event;
    } catch (error) {
      throw error instanceof HttpError ? Fault.from(error, this.#inSource(error.offset)) : error;
    }
  }

  #inSource(offset: number): number {
    return Math.max(Math.min(offset + this.#shift, this.#source.position), this.#start);
  }

  #beginBody(head: AnyHead): void {
    this.#head = head;
    // The caller looks ahead, which may move the bytes that the parser has borrowed.
    this.#source.position -= this.#parser.takeUnread().length;
    // Under a head with CRLF, an LF in chunk framing is the sender's fault and not an editor's.
    if (head.bodyLength.kind === 'chunked' && head.tolerated.includes('bareLf')) {
      this.#nextLine = 'size';
    }
  }

  async #feed(): Promise<boolean> {
    this.#shift = this.#source.position - this.#fedSize;
    let bytes: Uint8Array | undefined;
    if (this.#head === undefined) {
      const size = Math.min(this.#headLimit - this.#source.position, this.#text.length);
      bytes = size > 0 ? await this.#source.take(size) : undefined;
    } else if (this.#nextLine === undefined) {
      const { bodyLength } = this.#head;
      bytes = await this.#source.take(bodyLength.kind === 'fixed' ? bodyLength.length : Infinity);
    } else if (this.#chunkRemaining > 0) {
      bytes = await this.#source.take(this.#chunkRemaining);
      this.#chunkRemaining -= bytes?.length ?? 0;
    } else {
      bytes = await this.#takeFramingLine();
    }
    if (bytes === undefined) return false;
    this.#fedSize += bytes.length;
    this.#parser.feed(bytes);
    return true;
  }

  async #takeFramingLine(): Promise<Uint8Array | undefined> {
    const source = this.#source;
    const line = await source.peekLine(MAX_LINE_SIZE);
    if (line === '') return undefined;
    const mended = line.replace(/(?<!\r)\n/, '\r\n');
    if (mended !== line) this.warn('bareLfInChunks', source.position);
    source.position += line.length;
    if (this.#nextLine === 'terminator') {
      this.#nextLine = 'size';
    } else if (this.#nextLine === 'size') {
      // The parser judges the line before this size is used.
      this.#chunkRemaining = Number.parseInt(line, 16);
      this.#nextLine = this.#chunkRemaining > 0 ? 'terminator' : 'trailer';
    }
    return encodeLatin1(mended);
  }

  #atEndOfInput(): ParserEvent<AnyHead> | undefined {
    const head = this.#head;
    if (this.#isStrict || (head !== undefined && head.bodyLength.kind !== 'chunked')) {
      this.#parser.finish();
      return this.#parser.next();
    }
    const source = this.#source;
    const end = source.position;
    const last = source.text(end - 1, end);
    const isMidLine = last !== '\n' && last !== '\r';
    const outcome = this.#tryEnding(last === '\n' ? [] : [isMidLine ? '\r\n' : '\n']);
    const error = outcome instanceof HttpError ? outcome : undefined;
    const event = outcome instanceof HttpError ? undefined : outcome;
    // Whole lines of a head are at fault by themselves; anything else only for being cut.
    if (error !== undefined && !isMidLine && head === undefined) throw error;
    const isFirstLine = source.lineStart(end) <= this.#start;
    const lastLine = source.text(source.lineStart(end), end);
    const isLastChunk = head !== undefined && /^0+(?:;|$)/.test(lastLine);
    // A field with no colon would be skipped as malformed, but here it shows a cut.
    const mayBeWhole =
      event !== undefined && (isFirstLine || isLastChunk || lastLine.includes(':'));
    if (event !== undefined && (!isMidLine || (mayBeWhole && this.#isFromEditor()))) {
      const spaces = head
        ? undefined
        : /^[ \t]+\r?\n?/.exec(this.#text.slice(end - this.#start))?.[0];
      if (spaces !== undefined) {
        this.warn('blankLineWithSpaces', end, 'A line of white space was taken for the blank one');
        source.position += spaces.length;
        return event;
      }
      this.warn(isMidLine ? 'missingLineEnd' : 'missingBlankLine', end - 1);
      this.#isHeadOnly = head === undefined && last !== '\r';
      return event;
    }
    const hasTrailers = event ? !isLastChunk : error?.section === 'trailers';
    const inHead = isFirstLine ? 'start-line' : 'headers';
    const section = head === undefined ? inHead : hasTrailers ? 'trailers' : 'body';
    throw new Fault('Incomplete', `The message is cut off in the ${section.replace('-', ' ')}`, {
      offset: end,
      section,
      hint: mayBeWhole ? 'The last line has no end. If it is whole, add a line end.' : undefined,
    });
  }

  /** The event that closing the line and adding a blank one gives, if that ends a section, or the error. */
  #tryEnding(lineEnd: string[]): ParserEvent<AnyHead> | HttpError | undefined {
    try {
      for (const ending of [...lineEnd, '\r\n']) {
        this.#parser.feed(encodeLatin1(ending));
        const event = this.#parser.next();
        if (event !== undefined) return event.type === 'data' ? undefined : event;
      }
    } catch (error) {
      if (error instanceof HttpError) return error;
      throw error;
    }
    return undefined;
  }

  /** Editors often leave out the last line end. In a capture, that means that bytes are lost. */
  #isFromEditor(): boolean {
    const end = this.#source.position;
    return this.isEdited || /^[^\n]* HTTP\/1\.\d$/.test(this.#source.text(this.#start, end));
  }
}
