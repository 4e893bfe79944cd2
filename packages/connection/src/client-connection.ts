import { HttpError, type ParserOptions, type Tolerance } from '@x/headers';
import { type ParserEvent, type ResponseHead, ResponseParser } from '@x/message';
import { allowsKeepAlive, expectsContinue, switchesProtocol } from '@x/message/rules';
import { MessageWriter, type OutgoingRequestHead, type Sink } from '@x/message/writer';
import { Connection } from './connection.js';
import type { InterimEvent } from './events.js';
import { isInterim, offersUpgrade } from './head-rules.js';
import { Queue } from './queue.js';
import { ConnectionError } from './states.js';

/** The event that begins a request. */
export interface RequestOpening {
  readonly type: 'head';
  readonly head: OutgoingRequestHead;
}

/** What a client receives. */
export type ClientEvent = ParserEvent<ResponseHead> | InterimEvent<ResponseHead>;

interface SentRequest {
  readonly method: string;
  readonly offersUpgrade: boolean;
}

/** After any other tolerance, it is less sure that the next byte starts the next response. */
// biome-ignore format: a list of words reads better filled
const SAFE_TO_REUSE: readonly Tolerance[] = [
  'missingReason', 'latin1Reason', 'obsFold', 'bareLf', 'extraSpaces', 'spaceBeforeColon',
  'malformedHeaderLine', 'controlInValue', 'spaceAfterChunkSize', 'duplicateContentLength',
];

/**
 * The client's side of one connection. Requests may be pipelined, except behind one that may
 * switch protocols or that closes the connection.
 */
export class ClientConnection extends Connection<RequestOpening> {
  readonly #parser: ResponseParser;
  readonly #unanswered = new Queue<SentRequest>();
  /** Whether the response being read is the last one on the connection. */
  #isLast = false;
  /** What the response being read has needed. It grows while the body is read. */
  #tolerated: readonly Tolerance[] = [];
  #willSwitch = false;

  constructor(options?: ParserOptions) {
    const parser = new ResponseParser(options);
    super(parser, 'idle', 'waiting');
    this.#parser = parser;
  }

  /** How many requests have not had their whole response. After a close, they never will. */
  get unansweredCount(): number {
    return this.#unanswered.size;
  }

  /** The next event, or `undefined` if it needs bytes. Bad input throws once, and closes. */
  next(): ClientEvent | undefined {
    try {
      return this.#read();
    } catch (error) {
      this.closeBoth();
      throw error;
    }
  }

  /** @internal */
  protected override writeHead(sink: Sink, { type, head }: RequestOpening): void {
    if (type !== 'head') throw new ConnectionError('Only a server sends "interim"');
    // RFC 9112, section 9.2: they would be taken for the answer.
    if (this.receiving === 'waiting' && this.unreadLength > 0) {
      throw new ConnectionError('Cannot send "head": the server has sent bytes unasked');
    }
    const { method, version = '1.1' } = head;
    const writer = MessageWriter.request(head);
    const { headers } = writer;

    this.beginBody(writer);
    this.mayReuse &&= allowsKeepAlive(version, headers);
    this.isContinueDue = expectsContinue(version, headers);
    this.#unanswered.push({ method, offersUpgrade: offersUpgrade(version, headers) });
    writer.writeHead(sink);
  }

  /** @internal */
  protected override settle(): void {
    if (this.receiving === 'waiting' && this.#unanswered.size > 0) this.moveReceiving('resume');
    if (this.sending === 'idle' && !this.mayReuse) this.moveSending('close');
    if (this.sending !== 'waiting') return;
    const last = this.#unanswered.last;
    if (this.receiving === 'switched') this.moveSending('switch');
    else if (this.receiving === 'closed') this.moveSending('close');
    else if (!last?.offersUpgrade && last?.method !== 'CONNECT') {
      this.moveSending(this.mayReuse ? 'resume' : 'close');
    }
  }

  #read(): ClientEvent | undefined {
    const parser = this.#parser;
    if (!this.mayRead()) {
      if (this.receiving !== 'waiting') return undefined;
      // RFC 9112, section 9.2: such bytes must not be taken for the answer to a later request.
      if (parser.unreadLength > 0) throw this.#error('UnsolicitedResponse', 'sent bytes unasked');
      if (this.isFinished) this.closeBoth();
      return undefined;
    }
    const request = this.#unanswered.first as SentRequest;
    parser.requestMethod = request.method;
    const event = parser.next();
    if (event === undefined) {
      if (this.isFinished) throw this.#error('Incomplete', 'closed without answering');
      return undefined;
    }
    if (event.type === 'head') return this.#acceptHead(event.head, request) ?? event;
    this.moveReceiving(event.type);
    if (event.type === 'end') this.#endResponse();
    return event;
  }

  /** Returns an event to give in place of the head, if it is interim. */
  #acceptHead(head: ResponseHead, request: SentRequest): ClientEvent | undefined {
    const { statusCode } = head;
    const isFinal = !isInterim(statusCode);
    this.#tolerated = head.tolerated;
    this.#judgeTolerated();
    if (head.tolerated.length > 0) keepOneLength(head);
    if (this.#unanswered.size === 1 && (isFinal || statusCode === 100)) {
      this.isContinueDue = false;
    }
    if (!isFinal) {
      // The parser gives every message an end, and an interim response needs none.
      this.#parser.next();
      return { type: 'interim', head };
    }
    if (statusCode === 101 && !request.offersUpgrade) {
      throw this.#error('UnsolicitedResponse', 'switched protocols unasked');
    }
    this.#willSwitch = switchesProtocol(statusCode, request.method);
    this.#isLast ||=
      head.bodyLength.kind === 'close' || !allowsKeepAlive(head.version, head.headers);
    if (this.#isLast) this.mayReuse = false;
    this.moveReceiving('head');
    this.settle();
    return undefined;
  }

  #judgeTolerated(): void {
    for (const tolerance of this.#tolerated) this.#isLast ||= !SAFE_TO_REUSE.includes(tolerance);
    if (this.#isLast) this.mayReuse = false;
  }

  #endResponse(): void {
    this.#judgeTolerated();
    this.#unanswered.shift();
    if (this.#willSwitch) this.moveReceiving('switch');
    else if (this.#isLast || (!this.mayReuse && this.#unanswered.size === 0)) {
      this.moveReceiving('close');
    }
    this.settle();
  }

  #error(code: 'UnsolicitedResponse' | 'Incomplete', what: string): HttpError {
    const place = { offset: this.#parser.offset, section: 'start-line' } as const;
    return new HttpError(code, `The server ${what}`, place);
  }
}

/** What was tolerated must not be passed on (RFC 9112, section 6.3; RFC 9110, section 8.6). */
function keepOneLength({ headers, tolerated }: ResponseHead): void {
  const [length] = headers.tokens('content-length');
  if (tolerated.includes('lengthWithChunked')) headers.delete('content-length');
  else if (tolerated.includes('duplicateContentLength') && length !== undefined) {
    headers.set('Content-Length', length);
  }
}
