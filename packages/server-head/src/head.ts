import type { MessageHeaders, ParserOptions, Tolerance } from '@x/headers';
import { toBytes } from '@x/headers/bytes';
import { type HttpVersion, type RequestHead, RequestParser } from '@x/message';
import { allowsKeepAlive, expectsContinue, soundTarget } from '@x/message/rules';
import { type HostPort, parseHostPort, parseRequestTarget, type RequestTarget } from '@x/uri';
import { INTERPRETED, NOT_FORWARDED, withoutFields } from './hop-by-hop.js';
import { hostOfTarget, hostsConflict, readHostField } from './host.js';
import { readTarget } from './target.js';
import { readWebSocketUpgrade, type WebSocketUpgrade } from './websocket-request.js';

const SLASH = 0x2f;

/**
 * What a server needs to know about a request head. The target and Host are checked when it is
 * made; all else is worked out when it is asked for.
 */
export class Head {
  /** The method, in the letter case in which it was sent. */
  readonly method: string;
  /** The request target, as it was sent. */
  readonly rawTarget: string;
  /** The HTTP version. */
  readonly version: HttpVersion;
  /** The head's size, blank lines included, if it came from `Head.parse`. Otherwise 0. */
  readonly bytesConsumed: number;
  readonly #head: RequestHead;
  readonly #hostField: string | undefined;
  /** Only a target in origin form is left unread until it is asked for. */
  #target: RequestTarget | undefined;

  static {
    // Private state does not show in `console.log`. Node, Bun and Deno all look for this symbol.
    Object.defineProperty(Head.prototype, Symbol.for('nodejs.util.inspect.custom'), {
      value(this: Head): object {
        const shown = { ...this, headers: this.allHeaders(), tolerated: this.tolerated };
        return Object.defineProperty(shown, Symbol.toStringTag, { value: 'Head' });
      },
    });
  }

  /** `source` is the bytes that begin with the head, if they are known. */
  private constructor(head: RequestHead, source: Uint8Array | undefined, size: number) {
    const { method, rawTarget } = head;
    this.method = method;
    this.rawTarget = rawTarget;
    this.version = head.version;
    this.bytesConsumed = size;
    this.#head = head;
    if (rawTarget.charCodeAt(0) !== SLASH || method === 'CONNECT') {
      this.#target = readTarget(method, soundTarget(head), source?.subarray(0, size));
    }
    this.#hostField = readHostField(head.headers, source, size);
  }

  /**
   * Reads the head at the start of the bytes, or gives `undefined` if it is not whole yet. What
   * follows the head is not looked at. A string is taken as UTF-8. Throws `HttpError`.
   */
  static parse(input: Uint8Array | string, options?: ParserOptions): Head | undefined {
    const bytes = toBytes(input);
    const parser = new RequestParser(options);
    parser.feed(bytes);
    const event = parser.next();
    if (event?.type !== 'head') return undefined;
    return new Head(event.head, bytes, parser.offset);
  }

  /** A view on a head that a parser gave. Throws `HttpError`, with the offset 0. */
  static from(head: RequestHead): Head {
    return new Head(head, undefined, 0);
  }

  /** The target, in the one of its four forms that suits the method. */
  get target(): RequestTarget {
    this.#target ??= parseRequestTarget(soundTarget(this.#head));
    return this.#target;
  }

  /** The path as it was sent: `''` for `http://a`, and `undefined` for `*` and `host:port`. */
  get path(): string | undefined {
    const { target } = this;
    return 'path' in target ? target.path : undefined;
  }

  /** What follows the `?`, as it was sent, or `undefined` if there is no `?`. */
  get query(): string | undefined {
    const { target } = this;
    return 'query' in target ? target.query : undefined;
  }

  /** The host and any port: from the target if it has one, else from Host, else `undefined`. */
  get host(): string | undefined {
    return hostOfTarget(this.#target) ?? this.#hostField;
  }

  /** `host` without its port. An IPv6 address keeps its brackets. */
  get hostname(): string | undefined {
    return this.#hostPort?.host;
  }

  /** The port in `host`, if there is one. */
  get port(): number | undefined {
    return this.#hostPort?.port;
  }

  /** Whether the target and Host differ in more than letter case or a default port. */
  get hasConflictingHost(): boolean {
    if (this.#target === undefined || this.#hostField === undefined) return false;
    return hostsConflict(this.#target, parseHostPort(this.#hostField) as HostPort);
  }

  /** The values of all Connection fields, joined by `, `. */
  get connectionHeader(): string | undefined {
    return this.#head.headers.get('connection');
  }

  /** Whether Connection has `close`. */
  get connectionClose(): boolean {
    return this.#head.headers.hasToken('connection', 'close');
  }

  /** Whether the client lets the connection be reused (RFC 9112, section 9.3). */
  get keepAlive(): boolean {
    return allowsKeepAlive(this.version, this.#head.headers);
  }

  /** Whether the body is chunked or has a length above 0. */
  get hasBody(): boolean {
    return this.bodyLength !== 0;
  }

  /** The body's length in bytes: 0 if none is given, and `undefined` if it is chunked. */
  get bodyLength(): number | undefined {
    const { bodyLength } = this.#head;
    if (bodyLength.kind === 'fixed') return bodyLength.length;
    return bodyLength.kind === 'none' ? 0 : undefined;
  }

  /** Whether the client waits for `100 Continue`. HTTP/1.0 cannot (RFC 9110, section 10.1.1). */
  get expectsContinue(): boolean {
    return expectsContinue(this.version, this.#head.headers);
  }

  /** The tolerances that the request needed. */
  get tolerated(): readonly Tolerance[] {
    return this.#head.tolerated;
  }

  /** Every field, in order. This is the parsed list itself, not a copy. */
  allHeaders(): MessageHeaders {
    return this.#head.headers;
  }

  /**
   * A copy of the end-to-end fields: all but Connection, what it names, Content-Length,
   * Transfer-Encoding, Host and Upgrade.
   */
  headers(): MessageHeaders {
    return withoutFields(this.#head.headers, INTERPRETED);
  }

  /** `headers()` less Keep-Alive, TE, Proxy-Connection and Proxy-Authorization. */
  forwardableHeaders(): MessageHeaders {
    return withoutFields(this.#head.headers, NOT_FORWARDED);
  }

  /**
   * The WebSocket handshake, or `undefined` for a plain request or another upgrade. Throws
   * `InvalidWebSocketHandshake` for a broken one.
   */
  websocketUpgrade(): WebSocketUpgrade | undefined {
    return readWebSocketUpgrade(this.#head, this.hasBody);
  }

  get #hostPort(): HostPort | undefined {
    const { host } = this;
    return host === undefined ? undefined : parseHostPort(host);
  }
}
