import { MessageHeaders } from '@x/headers';
import { ProxyError, type ProxyLogin } from '@x/proxy';
import { BodySource } from '@x/transport';
import type { Call } from '../request/call.js';
import { absoluteTarget, type OriginHead } from '../request/request-head.js';

/** Gives the proxy's fields for one try at a request. */
type LogIn = (method: string, target: string, previous?: ProxyLogin) => ProxyLogin;

const CHALLENGE = /^HTTP\/1\.\d 407\D/;
/** Enough of a response to show its status. */
const OPENING_SIZE = 13;

/** An HTTP proxy that reads each request and passes it on, as opposed to one that keeps a tunnel. */
export class Forwarder {
  readonly #origin: string;
  readonly #logIn: LogIn;
  #opening = '';

  constructor(origin: string, logIn: LogIn) {
    this.#origin = origin;
    this.#logIn = logIn;
  }

  /** The head of a call as the proxy is to get it. */
  address<Socket>(call: Call<Socket>): OriginHead {
    const { head, body } = call;
    // A call with no such target is given a tunnel.
    const rawTarget = absoluteTarget(this.#origin, head) as string;
    const login = this.#logIn(head.method, rawTarget, call.login);
    call.login = login;
    this.#opening = '';
    if (login.canAnswer && !BodySource.isWhole(body)) body.keepCopy();
    const headers = new MessageHeaders(head.headers);
    const { fields } = login;
    for (const [name] of fields) headers.delete(name);
    headers.appendAll(fields);
    // Some proxies promise to keep a connection only when they are asked to.
    if (!headers.has('connection')) headers.append('Connection', 'keep-alive');
    return { ...head, rawTarget, headers };
  }

  /** Takes note of how the response begins. */
  hear(bytes: Uint8Array): void {
    this.#opening += String.fromCharCode(...bytes.subarray(0, OPENING_SIZE - this.#opening.length));
  }

  /** The error to report for a head that could not be read: a 407 stays one. */
  explain(cause: unknown): unknown {
    if (!CHALLENGE.test(this.#opening)) return cause;
    const message = 'The proxy wants credentials (407), and the rest of its answer is malformed';
    return new ProxyError('ProxyUnauthorized', message, { cause });
  }
}
