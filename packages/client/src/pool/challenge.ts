// A 407 to a forwarded request: the answer to it, and where to send the request next.
import type { ClientConnection } from '@x/connection';
import type { ResponseHead } from '@x/message';
import { ProxyError } from '@x/proxy';
import { BodySource } from '@x/transport';
import type { Call } from '../request/call.js';
import { promisesKeepAlive } from './reuse.js';
import type { Upload } from './upload.js';

/** A longer body of a 407 costs more than a new connection. */
const MAX_SKIPPED = 64 * 1024;

/** One 407. The request was not acted on, so it may be sent again whatever its method. */
export class Challenge<Socket> {
  /** How much of the 407's body has been passed over. */
  skipped = 0;
  readonly #call: Call<Socket>;
  readonly #head: ResponseHead;
  readonly #controller = new AbortController();

  constructor(call: Call<Socket>, head: ResponseHead) {
    this.#call = call;
    this.#head = head;
    call.wasChallenged = true;
  }

  /** Whether the answer logs in the connection and not the request, as NTLM does. */
  get isBound(): boolean {
    return this.#call.login?.needsSameConnection === true;
  }

  /** Resolves when the call's login has the answer, or rejects if there is none. */
  async answer(): Promise<void> {
    await this.#call.login?.answer(this.#head, this.#controller.signal);
  }

  /** Says that the answer is no longer wanted. */
  abort(reason: unknown): void {
    this.#controller.abort(reason);
  }

  /** Whether it is worth ending the exchange, so as to ask again on the same connection. */
  keeps({ keepAlive, sending }: ClientConnection, upload: Upload<Socket> | undefined): boolean {
    if (!keepAlive || this.skipped > MAX_SKIPPED) return false;
    if (this.isBound) return sending !== 'body' || !upload?.isHeld;
    // After it has refused a long body, Squid 5 says keep-alive but reads no more.
    return sending !== 'body' && !this.#call.hasLongBody && promisesKeepAlive(this.#head.headers);
  }

  /** The error for a body that cannot be sent again, if this is one. */
  get obstacle(): ProxyError | undefined {
    const { body } = this.#call;
    if (BodySource.isWhole(body) || body.canReopen) return undefined;
    const message =
      'The proxy wants the request again (407), but its streamed body is spent; give a Blob or a function';
    return new ProxyError('ProxyUnauthorized', message, { response: this.#head });
  }
}
