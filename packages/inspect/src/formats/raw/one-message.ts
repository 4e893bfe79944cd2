import { decodeLatin1 } from '@x/headers/bytes';
import { type HeadEvent, HttpError, type MessageHeaders } from '@x/message';
import { locateInRequest, promisesBody } from '../../engine/compose.js';
import type { Conversation, Turn } from '../../engine/conversation.js';
import type { AnyHead } from '../../engine/describe.js';
import { Fault } from '../../engine/fault.js';
import type { Message } from '../../engine/message.js';
import { isStatusLine } from '../../engine/start-lines.js';
import { type BodyPlan, isMessageType, planRequestBody, planResponseBody } from './body-plan.js';
import { type BodyEvidence, bodyHint, hasCrlfOnly, hasLfOnly, TO_CRLF } from './hints.js';
import { LooseBody } from './loose-body.js';
import { RepairingParser } from './repairing-parser.js';
import type { LineEnds, Source } from './source.js';

const EVIDENCE_SIZE = 64;
const STATUS_LINE = /HTTP\/[123](?:\.\d)? \d{3}[^\r\n]{0,64}\r?\n[\w-]{1,64}:/;
/** More than the longest text that `STATUS_LINE` finds. */
const STATUS_LINE_SIZE = 160;

/** One message of a file, from its first byte to its last. */
export class OneMessage {
  /** What follows from the head, once that has been read. */
  turn: Turn | undefined;
  trailers: MessageHeaders | undefined;
  readonly #source: Source;
  readonly #message: Message;
  readonly #parser: RepairingParser;
  readonly #isStrict: boolean;
  readonly #isAnswer: boolean;
  readonly #start: number;
  #kept: number;
  #body: { head: AnyHead; offset: number; lineEnds: LineEnds; start: string } | undefined;

  /** `text` is the head as it stands in the source. */
  constructor(source: Source, conversation: Conversation, message: Message, text: string) {
    this.#source = source;
    this.#message = message;
    this.#start = this.#kept = source.position;
    this.#isStrict = conversation.out.settings.isStrict;
    this.#isAnswer = conversation.isWaiting && isStatusLine(text);
    const reading = { isStrict: this.#isStrict, requestMethod: conversation.answeredMethod };
    this.#parser = new RepairingParser(source, message, text, reading);
  }

  /** Reads it, and yields whenever there is something to hand on. Throws `Fault`. */
  async *read(): AsyncGenerator<void> {
    const source = this.#source;
    let { head } = (await this.#parser.next()) as HeadEvent<AnyHead>;
    this.keep(source.position);
    // A request's head waits for its plan, which may correct its length.
    let plan = 'method' in head ? await this.#plan(head) : undefined;
    if (plan?.kind === 'sized') head = this.#withLength(head, plan.size);
    this.#begin(head);
    yield;
    plan ??= await this.#plan(head);
    try {
      if (plan.kind === 'framed') yield* this.#readFramed(head);
      else if (plan.kind !== 'leftOut') yield* this.#readUnframed(head, plan);
      else this.#warnOfNoBody(head);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      throw error.with({ hint: bodyHint(error, this.evidence() as BodyEvidence) });
    }
  }

  /** What has been seen of the body so far, if the head has been read. */
  evidence(): BodyEvidence | undefined {
    if (this.#body === undefined) return undefined;
    this.#noteBodyStart();
    const { head, start, lineEnds: before } = this.#body;
    const now = this.#source.lineEndsBefore(this.#source.position);
    const lineEnds = { all: now.all - before.all, crlf: now.crlf - before.crlf };
    return { head, start, size: this.#message.bodySize, lineEnds };
  }

  /** Keeps the bytes up to an offset in the source. */
  keep(offset: number): void {
    if (offset <= this.#kept) return;
    this.#message.keepRaw(this.#source.view(this.#kept, offset));
    this.#kept = offset;
  }

  async #plan(head: AnyHead): Promise<BodyPlan> {
    if (this.#isStrict) return { kind: 'framed' };
    const { isEdited, isHeadOnly, laterVersion } = this.#parser;
    const isShown = laterVersion !== undefined;
    const known = { isEdited, isHeadOnly, isShown, isAnswer: this.#isAnswer };
    return 'method' in head
      ? planRequestBody(head, this.#source, known)
      : planResponseBody(head, this.#source, known);
  }

  #begin(head: AnyHead): void {
    const source = this.#source;
    const offset = source.position;
    try {
      this.turn = this.#message.begin(head, { version: this.#parser.laterVersion });
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      const text = `${source.text(this.#start, offset).replace(/\r$/, '')}\r\n\r\n`;
      const located = locateInRequest(error, text);
      throw Fault.from(located, this.#start + located.offset);
    }
    this.#body = { head, offset, lineEnds: source.lineEndsBefore(offset), start: '' };
  }

  /** A typed request's head as a tool would send it: with the length that its body has. */
  #withLength(head: AnyHead, length: number): AnyHead {
    if (head.bodyLength.kind === 'fixed') {
      const message = `Content-Length was ${head.bodyLength.length}, and was corrected to ${length}`;
      this.#parser.warn('staleLength', this.#source.position, message);
    } else {
      this.#parser.warn('missingLength', this.#source.position);
    }
    head.headers.set('Content-Length', length);
    return { ...head, bodyLength: { kind: 'fixed', length } };
  }

  #warnOfNoBody(head: AnyHead): void {
    const at = Math.max(this.#source.position - 1, this.#start);
    if (promisesBody(head)) {
      this.#parser.warn('bodyLeftOut', at);
    } else if (!this.#source.endsBy(this.#source.position)) {
      const message = 'Another message stands where the body would, as "curl -I" and "-L" leave it';
      this.#parser.warn('bodyLeftOut', at, message);
    }
  }

  async *#readFramed(head: AnyHead): AsyncGenerator<void> {
    const mayHideMessage =
      !this.#isStrict && head.bodyLength.kind === 'close' && !isMessageType(head);
    for (let tail = ''; ; yield) {
      const event = await this.#parser.next();
      this.keep(event.type === 'end' ? this.#source.position : this.#parser.offset);
      if (event.type === 'end') this.trailers = event.trailers;
      if (event.type !== 'data') break;
      this.#noteBodyStart();
      this.#message.data(event.data);
      if (!mayHideMessage || this.#message.has('messageInBody')) continue;
      const text = tail + decodeLatin1(event.data);
      const at = text.search(STATUS_LINE);
      if (at >= 0) this.#parser.warn('messageInBody', this.#parser.offset - text.length + at);
      tail = text.slice(-STATUS_LINE_SIZE);
    }
    await this.#checkLineEnds(head.bodyLength.kind);
  }

  async *#readUnframed(
    head: AnyHead,
    plan: Extract<BodyPlan, { kind: 'sized' | 'loose' }>,
  ): AsyncGenerator<void> {
    const source = this.#source;
    const message = this.#message;
    const start = source.position;
    const lineEnd = head.tolerated.includes('bareLf') ? '\n' : '\r\n';
    const loose = new LooseBody(source, isMessageType(head) ? undefined : lineEnd);
    if (plan.kind === 'loose') {
      for (const code of plan.warnings) this.#parser.warn(code, start);
      message.isDecoded = plan.warnings.includes('bodyDecoded');
    } else if ('statusCode' in head) {
      const sizes = `Content-Length is ${head.headers.get('content-length')}, but the file holds ${plan.size} bytes of the body`;
      this.#parser.warn('staleLength', start, sizes);
    }
    for (; plan.kind === 'loose' || message.bodySize < plan.size; yield) {
      const data = await (plan.kind === 'loose'
        ? loose.take()
        : source.take(plan.size - message.bodySize));
      if (data === undefined) break;
      this.keep(source.position);
      this.#noteBodyStart();
      message.data(data);
    }
    if (plan.kind !== 'loose') return;
    if (!source.endsBy(source.position)) this.#parser.warn('bodyEndGuessed', source.position - 1);
    await this.#checkLineEnds('close');
  }

  #noteBodyStart(): void {
    const body = this.#body;
    if (body === undefined || body.start.length >= EVIDENCE_SIZE) return;
    body.start = this.#source.text(body.offset, body.offset + EVIDENCE_SIZE);
  }

  /** A length that converted line ends have made wrong can still land on a line end, and so parse. */
  async #checkLineEnds(kind: AnyHead['bodyLength']['kind']): Promise<void> {
    const body = this.#body;
    if (body === undefined || this.#message.bodySize === 0 || kind === 'chunked') return;
    const source = this.#source;
    const end = source.position;
    const evidence = this.evidence() as BodyEvidence;
    if (hasLfOnly(evidence)) {
      const place = { line: body.lineEnds.all + 1, offset: body.offset - this.#start };
      this.#message.warn('bodyLineEnds', place);
    }
    if (kind !== 'fixed') return;
    // Only these cases wait for more, so that other messages show at once on a live pipe.
    if (source.text(end - 1, end) === '\r' && evidence.lineEnds.all === evidence.lineEnds.crlf) {
      if ((await source.peek(1)) !== '\n') return;
      const message = 'Content-Length ends the body between a CR and its LF';
      throw new Fault('BodyLengthMismatch', message, {
        offset: end,
        section: 'body',
        hint: TO_CRLF,
      });
    }
    if (hasCrlfOnly(evidence) && (await source.peek(1)) === '\r') {
      const message =
        'A line end follows the body. If LF was converted to CRLF, Content-Length now cuts it off';
      this.#parser.warn('bodyLineEnds', end, message);
    }
  }
}
