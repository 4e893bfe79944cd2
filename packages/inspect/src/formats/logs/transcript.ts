// What the logs of curl and wget share: heads line by line, and bodies apart from them.
import { encodeLatin1 } from '@x/headers/bytes';
import { HttpError, MessageHeaders, ResponseParser } from '@x/message';
import { compose, type Draft, type DraftField, type DraftWarning } from '../../engine/compose.js';
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { asHttp11, isStatusLine } from '../../engine/start-lines.js';
import { trim, trimEnd } from '../../engine/text.js';
import type { Place } from '../../items.js';
import { checkHeld } from '../lines.js';
import { looksDecoded } from '../raw/body-plan.js';
import { MAX_LINE_SIZE } from '../raw/repairing-parser.js';

const CHUNKED_HEAD = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
/** More than any head that the parser takes, so that it is the parser that refuses one. */
const MAX_FIELDS = 1024;

/** A message of a log, while its lines are gathered. */
export class Entry {
  readonly place: Place;
  readonly startLine: string;
  readonly isResponse: boolean;
  readonly warnings: DraftWarning[] = [];
  /** Whether the head may still have more lines. */
  isOpen = true;
  /** Whether the log says that the request before this one failed. */
  followsFailure = false;
  body = '';
  readonly #fields: DraftField[] = [];
  readonly #values = new Map<string, string>();
  #trailers: MessageHeaders | undefined;

  constructor(startLine: string, place: Place) {
    this.place = place;
    this.startLine = startLine;
    this.isResponse = isStatusLine(startLine);
    const later = asHttp11(startLine);
    if (later === undefined) return;
    const message = `HTTP/${later.version} is binary; this is how a tool shows it`;
    this.warnings.push({ code: 'notWireBytes', message });
  }

  /** Whether another response to the same request follows. */
  get isInterim(): boolean {
    return /^\S+ 1\d\d/.test(this.startLine);
  }

  /** What Content-Length says, or `NaN`. */
  get declaredLength(): number {
    return Number(this.field('content-length'));
  }

  /** Adds a line of the head. A blank one ends it. */
  addLine(value: string, line: number): void {
    const known = /^(content-length|(?:content|transfer)-encoding|host):/i.exec(value);
    if (known !== null)
      this.#values.set(known[1].toLowerCase(), trim(value.slice(known[0].length)));
    if (trim(value) === '') this.isOpen = false;
    else if (this.#fields.length < MAX_FIELDS) this.#fields.push({ value, line });
  }

  /** Adds to the body. */
  addBody(text: string, line: number): void {
    checkHeld(this.body.length + text.length, 'A body', line);
    this.body += text;
  }

  /** The value of one of the fields that readers act on. */
  field(
    name: 'content-length' | 'content-encoding' | 'transfer-encoding' | 'host',
  ): string | undefined {
    return this.#values.get(name);
  }

  /** Undoes what pasting has done to the body's line ends, if its length then fits. */
  trimBody(): void {
    const { body, declaredLength } = this;
    if (body.length === declaredLength) return;
    if (trim(body) === '') this.body = '';
    const withLf = body.replaceAll('\r\n', '\n');
    for (const guess of withLf.length === declaredLength ? [withLf] : [body, withLf]) {
      if (this.body === '' || guess.length < declaredLength) return;
      if (!(trimEnd(guess).length <= declaredLength)) continue;
      this.body = guess.slice(0, declaredLength);
      if (guess !== body)
        this.warnings.push({
          code: 'bodyLineEnds',
          message: 'CRLF was turned to LF, to fit Content-Length',
        });
      return;
    }
  }

  /** Takes the chunk framing off a body that still has it. */
  dechunk(): void {
    if (this.body === '' || !/chunked/i.test(this.field('transfer-encoding') ?? '')) return;
    const parser = new ResponseParser({ tolerate: 'all' });
    const wire = this.body;
    let body = '';
    try {
      parser.feed(encodeLatin1(CHUNKED_HEAD + wire));
      parser.finish();
      for (let event = parser.next(); event && !this.#trailers; event = parser.next()) {
        const end = parser.offset - CHUNKED_HEAD.length;
        if (event.type === 'data') body += wire.slice(end - event.data.length, end);
        if (event.type !== 'end') continue;
        this.#trailers = event.trailers;
        if (end < wire.length)
          this.warnings.push({
            code: 'skipped',
            message: 'Bytes after the last chunk were skipped',
          });
        break;
      }
      this.body = body;
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      // Some versions of curl log a body without its framing.
      if (body === '') this.warnings.push({ code: 'bodyDechunked' });
      else
        this.warnings.push({
          code: 'cutOff',
          message: `The rest of the body was not read. ${error.message}`,
        });
      this.body = body || wire;
    }
  }

  /** Adds a trailer field that the log shows apart from the body. Says whether the line is one. */
  addTrailer(text: string): boolean {
    const field = /^([\w-]+):([\t -~]*)$/.exec(text);
    if (field === null || (this.#trailers?.size ?? 0) >= MAX_FIELDS) return false;
    this.#trailers ??= new MessageHeaders();
    this.#trailers.append(field[1], trim(field[2]));
    return true;
  }

  toDraft(): Draft {
    const { place, startLine, warnings, body } = this;
    const isDecoded =
      !warnings.some(({ code }) => code === 'bodyAsText') &&
      looksDecoded(this.field('content-encoding'), body.slice(0, 256));
    const bytes = body === '' ? undefined : encodeLatin1(body);
    const trailers = this.#trailers;
    return { place, startLine, fields: this.#fields, body: bytes, isDecoded, warnings, trailers };
  }
}

/** The messages of a log, in order. Each waits while a part of its body may still come. */
export class Transcript {
  request: Entry | undefined;
  response: Entry | undefined;
  readonly #conversation: Conversation;
  readonly #prepare: (entry: Entry) => void;
  #waiting: Entry[] = [];

  /** `prepare` is given each entry when nothing more can be added to it. */
  constructor(out: Inspection, prepare: (entry: Entry) => void) {
    this.#conversation = new Conversation(out);
    this.#prepare = prepare;
  }

  /** Starts a message. */
  open(startLine: string, place: Place): Entry {
    const entry = new Entry(startLine, place);
    // A request's body may go on after an early response, but not after another request.
    const unfinished = entry.isResponse ? this.request : this.response;
    const count = unfinished === undefined ? -1 : this.#waiting.indexOf(unfinished);
    const ready = this.#waiting.splice(0, count < 0 ? this.#waiting.length : count);
    this.#waiting.push(entry);
    if (entry.isResponse) this.response = entry;
    else this.request = entry;
    this.#handOn(ready);
    return entry;
  }

  /** Hands on all that waits. */
  finish(): void {
    this.#handOn(this.#waiting.splice(0));
  }

  #handOn(entries: readonly Entry[]): void {
    const conversation = this.#conversation;
    for (const entry of entries) {
      this.#prepare(entry);
      while (entry.followsFailure && conversation.isWaiting) conversation.settle();
      compose(conversation, entry.toDraft());
    }
  }
}

/** Refuses a line of a head that goes on and on, without waiting for its end. */
export function checkHeadLine(text: string, line: number): void {
  if (text.length <= MAX_LINE_SIZE) return;
  const details = { place: { line }, section: 'headers' } as const;
  throw new Fault('HeaderLineTooLong', `A line of a head is over ${MAX_LINE_SIZE} bytes`, details);
}

/** The time and the ids that `--trace-time`, `--trace-ids` and `-vv` put before curl's lines. */
export const CURL_STAMP = '(?:\\d\\d:\\d\\d:\\d\\d\\.\\d{6} )?(?:\\[(?:\\d+|x)-(?:\\d+|x)\\] )?';
/** What curl says when a request gets no response. */
export const CURL_FAILURE: RegExp =
  /^curl: \(\d+\)|Empty reply from server|Recv failure|Connection died|timed out after/;
