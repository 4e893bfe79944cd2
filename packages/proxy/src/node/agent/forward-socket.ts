// `node:http` cannot send a request twice. So this socket stands between it and an HTTP proxy, and
// answers a 407 where the request does not see it. For each request it goes through these states:
//
//   listening -+-> any other reply, or a 407 with no answer -> passing
//       ^      +-> a 407 -> answering: writes wait, and all that was sent goes again -+
//       +-----------------------------------------------------------------------------+
import { once } from 'node:events';
import type { ClientRequest } from 'node:http';
import { Socket, type SocketConstructorOpts } from 'node:net';
import type { ResponseHead } from '@x/message';
import { type InContext, withDeadline } from '@x/transport';
import type { ProxyLogin } from '../../auth/login.js';
import { ReplyReader } from '../../handshake/reply-reader.js';
import { ProxyError } from '../../proxy-error.js';
import { tunnelTimedOut } from '../../route/deadline.js';
import { skipBody } from '../../route/tunnel.js';
import { SocketWire } from '../socket-wire.js';
import { asHeadRequest, hasField, withFields } from './request-head.js';

/** How much of a request is copied, in case it must be sent again. */
const MAX_KEPT_SIZE = 16 * 1024 * 1024;
/** After it refuses a request of 64 KiB or more, Squid keeps the connection but reads no other. */
const MAX_SMALL_SIZE = 32 * 1024;
/** NTLM's first message, which is always refused. */
const NTLM_OPENING = /^(?:NTLM|Negotiate) TlRMTVNTUAAB/i;
const BORROWED = `bytesRead bytesWritten localAddress localFamily localPort pending remoteAddress
  remoteFamily remotePort`.split(/\s+/);

type Done = (error?: Error | null) => void;

/** A request whose reply may yet be a 407. */
interface Attempt {
  readonly request: ClientRequest;
  readonly login: ProxyLogin;
  readonly inContext: InContext;
  /** All that it has written, or `undefined` once that is too much. */
  sent: Buffer[] | undefined;
  sentSize: number;
  /** Whether it has been shown a 1xx, which the next attempt must not repeat. */
  hasHeardInterim: boolean;
  asksToClose: boolean;
}

/** A connection to an HTTP proxy, which may be replaced in the middle of a request. */
export class ForwardSocket extends Socket {
  static {
    for (const name of BORROWED) {
      Object.defineProperty(ForwardSocket.prototype, name, {
        get(this: ForwardSocket) {
          return #socket in this ? this.#socket[name as keyof Socket] : undefined;
        },
      });
    }
  }

  readonly #redial: (signal: AbortSignal) => Promise<Socket>;
  readonly #timeout: number;
  #socket: Socket;
  #wire: SocketWire;
  #attempt: Attempt | undefined;
  /** While answering, what waits for that to end. */
  #waiting: (() => void)[] | undefined;
  #stopAnswering: AbortController | undefined;
  #onDemand: (() => void) | undefined;

  constructor(socket: Socket, redial: (signal: AbortSignal) => Promise<Socket>, timeout: number) {
    super({ highWaterMark: socket.writableHighWaterMark } as SocketConstructorOpts);
    this.#redial = redial;
    this.#timeout = timeout;
    this.#socket = socket;
    this.#wire = new SocketWire(socket);
    this.#pump().catch((error) => this.destroy(error));
  }

  /** Call it before each request writes. */
  begin(request: ClientRequest, login: ProxyLogin, inContext: InContext): void {
    const asksToClose =
      !request.shouldKeepAlive || /close/i.test(`${request.getHeader('connection')}`);
    const progress = { sent: [], sentSize: 0, hasHeardInterim: false };
    this.#attempt = { request, login, inContext, asksToClose, ...progress };
  }

  override address(): ReturnType<Socket['address']> {
    return this.#socket.address();
  }

  override setNoDelay(noDelay?: boolean): this {
    this.#socket.setNoDelay(noDelay);
    return this;
  }

  override setKeepAlive(enable?: boolean, initialDelay?: number): this {
    this.#socket.setKeepAlive(enable, initialDelay);
    return this;
  }

  override ref(): this {
    this.#socket.ref();
    return this;
  }

  override unref(): this {
    this.#socket.unref();
    return this;
  }

  override _read(): void {
    this.#onDemand?.();
  }

  override _write(chunk: Buffer | string, encoding: BufferEncoding, done: Done): void {
    this._writev([{ chunk, encoding }], done);
  }

  override _writev(
    chunks: { chunk: Buffer | string; encoding: BufferEncoding }[],
    done: Done,
  ): void {
    this.#unlessAnswering(() => {
      const [attempt, socket] = [this.#attempt, this.#socket];
      // A failed write is left for the reading side to report, after any reply that explains it.
      const onWritten = (): void =>
        this.#unlessAnswering(() => {
          if (attempt && attempt.sentSize > MAX_KEPT_SIZE) attempt.sent = undefined;
          this.#noteActivity();
          done();
        });
      socket.cork();
      for (const [index, { chunk, encoding }] of chunks.entries()) {
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
        if (attempt?.sent) {
          attempt.sentSize += bytes.length;
          // Past the limit, the bytes are only borrowed until `done`.
          attempt.sent.push(attempt.sentSize > MAX_KEPT_SIZE ? bytes : Buffer.from(bytes));
        }
        socket.write(bytes, index === chunks.length - 1 ? onWritten : undefined);
      }
      socket.uncork();
    });
  }

  override _final(done: Done): void {
    this.#unlessAnswering(() => this.#socket.end(() => done()));
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#attempt = undefined;
    this.#stopAnswering?.abort();
    this.#wire.close();
    super._destroy(error, done);
  }

  async #pump(): Promise<void> {
    for (let bytes = await this.#read(); bytes; bytes = await this.#read()) {
      if (this.push(this.#attempt ? await this.#listen(this.#attempt, bytes) : bytes)) continue;
      await new Promise<void>((resolve) => {
        this.#onDemand = resolve;
      });
    }
    this.push(null);
    // A socket that rests in the pool has no reader to find its end.
    this.read(0);
  }

  async #read(): Promise<Uint8Array | undefined> {
    // The caller is to see the socket's own error, as on any other connection.
    const bytes = await this.#wire.read().catch((error) => Promise.reject(error.cause));
    this.#noteActivity();
    return bytes;
  }

  /** Reads replies until one is for the request to see, and gives what has come of that one. */
  async #listen(attempt: Attempt, first: Uint8Array): Promise<Uint8Array> {
    let reply = new ReplyReader(attempt.request.method, undefined);
    let held: Uint8Array[] = [];
    let showsInterim = true;
    for (let bytes: Uint8Array | undefined = first; bytes; bytes = await this.#read()) {
      held.push(bytes);
      const before = reply.interimSize;
      let head: ResponseHead | undefined;
      try {
        head = reply.readHead(bytes);
      } catch {
        // Node's own parser will judge it.
        break;
      }
      if (reply.interimSize > before) {
        const all = Buffer.concat(held);
        if (showsInterim) this.push(all.subarray(0, reply.interimSize - before));
        held = [all.subarray(reply.interimSize - before)];
        attempt.hasHeardInterim = true;
      }
      if (head === undefined) continue;
      if (head.statusCode !== 407 || !(await this.#answer(attempt, head, reply))) break;
      reply = new ReplyReader(attempt.request.method, undefined);
      held = [];
      showsInterim = !attempt.hasHeardInterim;
    }
    attempt.sent = undefined;
    this.#attempt = undefined;
    return held.length === 1 ? held[0] : Buffer.concat(held);
  }

  /** Sends the request again with an answer to the 407, or gives false if there is none. */
  async #answer(attempt: Attempt, head: ResponseHead, reply: ReplyReader): Promise<boolean> {
    const timeout = this.#timeout;
    this.#stopAnswering = new AbortController();
    const { signal } = this.#stopAnswering;
    this.#waiting = [];
    try {
      return await withDeadline(
        { timeout, signal, timedOut: () => tunnelTimedOut(timeout) },
        (signal) => attempt.inContext(() => this.#resend(attempt, head, reply, signal)),
      );
    } catch (error) {
      if (error instanceof ProxyError && error.response === head && !error.cause) return false;
      throw error;
    } finally {
      this.#stopAnswering = undefined;
      this.#letWritesGo();
    }
  }

  async #resend(
    attempt: Attempt,
    head: ResponseHead,
    reply: ReplyReader,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { request, login } = attempt;
    await login.answer(head, signal);
    const { needsSameConnection } = login;
    const isSmall = request.writableFinished && attempt.sentSize <= MAX_SMALL_SIZE;
    const needsProbe = !isSmall && login.fields.some(([, value]) => NTLM_OPENING.test(value));
    // Were it closed unannounced, the request would be lost, and could not safely go a third time.
    const isWorthKeeping = needsSameConnection
      ? !needsProbe
      : isSmall && promisesToStayOpen((name) => head.headers.get(name));
    if (isWorthKeeping && !request.writableFinished && !hasField(request, 'expect')) {
      // The connection can be used again only after the whole of this request.
      const finished = once(request, 'finish', { signal });
      this.#letWritesGo();
      await finished;
    }
    if (attempt.sent === undefined) return false;
    const canKeep = isWorthKeeping && request.writableFinished && !attempt.asksToClose;
    if (!canKeep || !(await skipBody(reply, this.#wire))) {
      this.#wire.close();
      this.#socket = await this.#redial(signal);
      this.#wire = new SocketWire(this.#socket);
    }
    signal.throwIfAborted();
    const sent = Buffer.concat(attempt.sent);
    const bodyStart = sent.indexOf('\r\n\r\n') + '\r\n\r\n'.length;
    let sentHead = sent.toString('latin1', 0, bodyStart);
    if (needsSameConnection) {
      sentHead = withFields(sentHead, [['Connection', 'keep-alive']]);
      attempt.asksToClose = false;
    }
    if (needsProbe) await this.#probe(asHeadRequest(sentHead), login, signal);
    this.#socket.write(withFields(sentHead, login.fields), 'latin1');
    this.#socket.write(sent.subarray(bodyStart));
    return true;
  }

  /** Takes one turn with a request that has no body, and can do no harm. */
  async #probe(head: string, login: ProxyLogin, signal: AbortSignal): Promise<void> {
    this.#socket.write(withFields(head, login.fields), 'latin1');
    const reply = new ReplyReader('HEAD', undefined);
    for (let bytes = await this.#wire.read(); bytes; bytes = await this.#wire.read()) {
      const response = reply.readHead(bytes);
      if (response === undefined) continue;
      if (response.statusCode !== 407 || !reply.skipBody()) break;
      return login.answer(response, signal);
    }
    throw new ProxyError('ProxyUnauthorized', 'The proxy did not go on with NTLM');
  }

  #unlessAnswering(step: () => void): void {
    if (this.#waiting) this.#waiting.push(step);
    else step();
  }

  #letWritesGo(): void {
    const steps = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const step of steps) step();
  }

  /** Starts the idle timeout again. */
  #noteActivity(): void {
    if (this.timeout) this.setTimeout(this.timeout);
  }
}

/**
 * Whether a proxy's reply says outright that the connection stays open. HTTP/1.1 implies that, but
 * tinyproxy closes after every reply without a word, and the next request would be lost.
 */
export function promisesToStayOpen(field: (name: string) => unknown): boolean {
  const options = `${field('connection')},${field('proxy-connection')}`;
  if (/\bclose\b/i.test(options)) return false;
  return /\bkeep-alive\b/i.test(options) || field('keep-alive') !== undefined;
}
