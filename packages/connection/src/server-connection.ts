import { MessageHeaders, type ParserOptions } from '@x/headers';
import { type ParserEvent, type RequestHead, RequestParser } from '@x/message';
import { allowsKeepAlive, expectsContinue, switchesProtocol } from '@x/message/rules';
import { MessageWriter, type OutgoingResponseHead, type Sink } from '@x/message/writer';
import { Connection } from './connection.js';
import type { InterimEvent } from './events.js';
import { isInterim, offersUpgrade, protocolsOf } from './head-rules.js';
import { ConnectionError } from './states.js';

/** The events that begin a response. */
export type ResponseOpening =
  | { readonly type: 'head'; readonly head: OutgoingResponseHead }
  | InterimEvent<OutgoingResponseHead>;

/** Stands in for a request whose head could not be read: nothing new may be assumed of its sender. */
const UNREAD_REQUEST = { method: 'GET', version: '1.0', headers: new MessageHeaders() } as const;

/**
 * The server's side of one connection. Requests come one at a time: a pipelined one is held back
 * until the response before it has ended, so that answers cannot go out of order.
 */
export class ServerConnection extends Connection<ResponseOpening> {
  readonly #parser: RequestParser;
  /** The request of the exchange under way. */
  #request: Pick<RequestHead, 'method' | 'version' | 'headers'> | undefined;
  #willSwitch = false;

  constructor(options?: ParserOptions) {
    const parser = new RequestParser(options);
    super(parser, 'waiting', 'idle');
    this.#parser = parser;
  }

  /**
   * The next event, or `undefined` if it needs bytes or a response first. Bad input throws once:
   * then answer with the error's `status`, if `sending` is `idle`, and close.
   */
  next(): ParserEvent<RequestHead> | undefined {
    if (!this.mayRead()) return undefined;
    let event: ParserEvent<RequestHead> | undefined;
    try {
      event = this.#parser.next();
    } catch (error) {
      this.stopReceiving();
      throw error;
    }
    if (event === undefined) {
      if (this.isFinished) this.closeBoth();
    } else if (event.type === 'head') {
      this.#begin(event.head);
    } else {
      this.isContinueDue = false;
      this.moveReceiving(event.type);
      if (event.type === 'end') this.settle();
    }
    return event;
  }

  /** Makes the exchange under way the last one. With none under way, the connection closes. */
  disableKeepAlive(): void {
    this.mayReuse = false;
    if (this.#request === undefined) this.closeBoth();
    else this.settle();
  }

  /** Gives up on the input, as after a timeout. One last response may be sent, if none has been. */
  stopReceiving(): void {
    this.mayReuse = false;
    this.isContinueDue = false;
    if (this.receiving === 'idle') {
      this.#request = UNREAD_REQUEST;
      this.moveSending('resume');
    }
    this.moveReceiving('close');
    this.settle();
  }

  /** @internal */
  protected override writeHead(sink: Sink, { type, head }: ResponseOpening): void {
    const request = this.#request ?? UNREAD_REQUEST;
    const { statusCode } = head;
    const writer = MessageWriter.response(head, request);
    const { headers } = writer;
    if ((type === 'interim') !== isInterim(statusCode)) {
      throw new ConnectionError('Send a 1xx other than 101, and only that, as "interim"');
    }
    if (statusCode < 200) this.#checkInformational(statusCode, headers);

    // Nothing below throws, so the state may change.
    this.#willSwitch = switchesProtocol(statusCode, request.method);
    let option: 'close' | 'keep-alive' | 'Upgrade' | undefined;
    if (statusCode === 101) {
      option = 'Upgrade';
    } else if (type === 'head' && !this.#willSwitch) {
      // A client that was refused a 100 may or may not send its body, so what follows is unknown.
      this.mayReuse &&=
        !this.isContinueDue &&
        writer.bodyLength.kind !== 'close' &&
        !headers.hasToken('connection', 'close');
      if (!this.mayReuse) option = 'close';
      else if (request.version === '1.0') option = 'keep-alive';
    }
    if (type === 'head' || statusCode === 100) this.isContinueDue = false;
    if (type === 'head') this.beginBody(writer);
    writer.writeHead(sink, option);
  }

  /** @internal */
  protected override settle(): void {
    if (this.sending !== 'waiting' && this.sending !== 'closed') return;
    // After `stopReceiving`, where the next protocol would begin is not known.
    if (this.#willSwitch && this.receiving !== 'closed') {
      if (this.receiving === 'body') return;
      this.moveSending('switch');
      this.moveReceiving('switch');
    } else if (!this.mayReuse) {
      this.moveSending('close');
      if (this.receiving === 'waiting') this.moveReceiving('close');
    } else if (this.receiving === 'waiting') {
      this.#request = undefined;
      this.moveReceiving('resume');
    }
  }

  #begin(head: RequestHead): void {
    this.#request = head;
    this.moveReceiving('head');
    this.moveSending('resume');
    this.mayReuse &&= allowsKeepAlive(head.version, head.headers);
    const { bodyLength } = head;
    const hasBody =
      bodyLength.kind === 'fixed' ? bodyLength.length > 0 : bodyLength.kind !== 'none';
    this.isContinueDue = hasBody && expectsContinue(head.version, head.headers);
  }

  /** RFC 9110, sections 7.8 and 15.2. */
  #checkInformational(statusCode: number, headers: MessageHeaders): void {
    const request = this.#request ?? UNREAD_REQUEST;
    if (request.version === '1.0') throw new ConnectionError('HTTP/1.0 knows no 1xx responses');
    if (statusCode !== 101) return;
    if (!offersUpgrade(request.version, request.headers)) {
      throw new ConnectionError('Cannot send 101: the request offered no upgrade');
    }
    const [chosen] = protocolsOf(headers);
    if (!protocolsOf(request.headers).includes(chosen)) {
      throw new ConnectionError('A 101 needs an Upgrade field that names an offered protocol');
    }
    if (this.isContinueDue) throw new ConnectionError('Cannot send 101: a 100 is due first');
  }
}
