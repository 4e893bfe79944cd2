import type { ServerConnection } from '@x/connection';
import { type BodyLength, HttpError, MessageHeaders } from '@x/headers';
import { isBodiless, switchesProtocol } from '@x/message/rules';
import { toPiece } from '@x/message/writer';
import { BodySource, type Piece, type Transport } from '@x/transport';
import type { ServerResponse } from '../handler.js';
import { datedFields } from './dated-fields.js';
import { fieldsOf, withOneFraming } from './relayed-fields.js';

/** What a writer needs of its connection. */
export interface Outlet<Socket> {
  readonly connection: ServerConnection;
  readonly transport: Transport<Socket>;
  /** Sends what has been written, and goes on with the connection. */
  pump(): void;
}

/** Where an answer keeps the Fetch `Response` that it was made from, and its length if known. */
export const ORIGINAL: unique symbol = Symbol('original');

/** A response to write. */
export interface Reply<Socket> extends ServerResponse<Socket> {
  readonly [ORIGINAL]?: { readonly response: Response; readonly length: number | undefined };
}

const NO_BODY: BodyLength = { kind: 'none' };
const CHUNKED: BodyLength = { kind: 'chunked' };
const END = { type: 'end' } as const;
const RESET_CONTENT = 205;

function fixed({ length }: { readonly length: number }): BodyLength {
  return { kind: 'fixed', length };
}

function withoutFraming(headers: MessageHeaders): MessageHeaders {
  return headers.filter((name) => !/^(?:content-length|transfer-encoding)$/i.test(name));
}

/** Writes one response. */
export class ResponseWriter<Socket> {
  readonly #outlet: Outlet<Socket>;
  readonly #method: string;
  readonly #status: number;
  #response: Reply<Socket>;
  /** The fields, once they have gone out. */
  #sent: MessageHeaders | undefined;
  #source: BodySource | undefined;
  #isStopped = false;

  constructor(outlet: Outlet<Socket>, method: string, response: Reply<Socket>) {
    this.#outlet = outlet;
    this.#method = method;
    this.#status = response.status === undefined ? 200 : response.status;
    this.#response = response;
  }

  /** Whether the head has gone out, after which no other response can take its place. */
  get hasBegun(): boolean {
    return this.#sent !== undefined;
  }

  /** Whether the head names a transfer coding that does not mark the body's end. */
  get isUnframed(): boolean {
    const last = this.#sent?.tokens('transfer-encoding').at(-1);
    return last !== undefined && last.toLowerCase() !== 'chunked';
  }

  /** Writes the response: at once if its body is whole and short, else by the promise it returns. */
  write(): Promise<void> | undefined {
    const { body, upgrade } = this.#response;
    if (switchesProtocol(this.#status, this.#method) !== (upgrade !== undefined)) {
      throw new TypeError(
        'A 101, or a 2xx to CONNECT, needs `upgrade`, and no other status takes it',
      );
    }
    if (body === undefined || body === null || this.#status === RESET_CONTENT) {
      this.#writeWhole(NO_BODY, '');
      BodySource.discard(body);
    } else if (BodySource.isWhole(body)) {
      const piece = toPiece(body);
      if (piece.length > BodySource.SLICE_SIZE)
        return this.#stream(new BodySource(piece), fixed(piece));
      this.#writeWhole(fixed(piece), piece);
    } else {
      const length = this.#response[ORIGINAL]?.length;
      return this.#stream(new BodySource(body), length ? fixed({ length }) : undefined);
    }
    return undefined;
  }

  /** Writes no more, and lets go of the body. */
  stop(reason?: unknown): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    if (this.#source) this.#source.cancel(reason);
    else BodySource.discard(this.#response.body, reason);
  }

  get #isBodiless(): boolean {
    return isBodiless(this.#status, this.#method);
  }

  #writeWhole(length: BodyLength | undefined, body: Piece): void {
    this.#writeHead(length);
    if (!this.#isBodiless) this.#writeData(body);
    this.#writeEnd();
  }

  async #stream(source: BodySource, known: BodyLength | undefined): Promise<void> {
    const outlet = this.#outlet;
    this.#source = source;
    try {
      const original = this.#response[ORIGINAL]?.response;
      if (original?.headers.has('content-encoding')) await this.#checkCoding(original, source);
      // A `Response` hides even a string in a stream, so only a peek gives its length. The peek
      // also lets a body that fails at once get a 500, and one that reads the request's body send
      // its 100 Continue before the head.
      const peeks = this.#isBodiless ? original !== undefined && known === undefined : true;
      const whole = peeks ? await source.peekWhole() : undefined;
      if (this.#isStopped) return;
      const length = whole === undefined ? known : fixed(whole);
      if (this.#isBodiless) {
        // An empty body after HEAD says nothing of what a GET would have had.
        this.#writeWhole(whole === '' ? undefined : length, '');
        this.stop();
        return;
      }
      if (whole !== undefined && whole.length <= BodySource.SLICE_SIZE) {
        this.#writeWhole(length, whole);
        return;
      }
      this.#writeHead(length);
      for (;;) {
        outlet.transport.flush();
        outlet.pump();
        if (outlet.transport.isBackedUp) await outlet.transport.drained();
        const piece = this.#isStopped ? undefined : await source.read();
        if (this.#isStopped) return;
        if (piece === undefined) break;
        this.#writeData(piece);
      }
      this.#writeEnd();
    } catch (error) {
      // Cancelling a body can make a read that is under way throw, which is nobody's fault.
      if (!this.#isStopped) throw error;
    }
  }

  /** `fetch` undoes a coding and leaves its name, which the first bytes of the body give away. */
  async #checkCoding(original: Response, source: BodySource): Promise<void> {
    const first = await source.peek();
    if (typeof first === 'object') {
      this.#response = { ...this.#response, headers: fieldsOf(original, first) };
    }
  }

  #writeHead(length: BodyLength | undefined): void {
    const headers = datedFields(this.#response.headers);
    if (this.#status === RESET_CONTENT) {
      // RFC 9110, section 15.3.6: it has no content, but still needs its framing.
      this.#sendHead(withoutFraming(headers), NO_BODY);
      return;
    }
    const bodyLength = this.#response.trailers === undefined ? length : CHUNKED;
    try {
      this.#sendHead(headers, bodyLength);
    } catch (error) {
      // A response that is relayed may have framing fields that can be read but not sent. One with
      // no body ends at its head whatever they say (RFC 9112, section 6.3).
      if (!(error instanceof HttpError)) throw error;
      if (this.#isBodiless) this.#sendHead(withoutFraming(headers), undefined);
      else this.#sendHead(withOneFraming(headers), bodyLength);
    }
  }

  #sendHead(headers: MessageHeaders, bodyLength: BodyLength | undefined): void {
    const { reasonPhrase } = this.#response;
    const head = { statusCode: this.#status, reasonPhrase, headers, bodyLength };
    this.#outlet.connection.sendTo(this.#outlet.transport, { type: 'head', head });
    this.#sent = headers;
  }

  #writeData(data: Piece): void {
    this.#outlet.connection.sendTo(this.#outlet.transport, { type: 'data', data });
  }

  #writeEnd(): void {
    const given = this.#status === RESET_CONTENT ? undefined : this.#response.trailers;
    const trailers = typeof given === 'function' ? given() : given;
    // Relayed trailers may hold a framing field, which means nothing there.
    const end = trailers
      ? { ...END, trailers: withoutFraming(MessageHeaders.from(trailers)) }
      : END;
    this.#outlet.connection.sendTo(this.#outlet.transport, end);
  }
}
