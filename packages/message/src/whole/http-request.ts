import { type GenerateOptions, HttpError, MessageHeaders } from '@x/headers';
import type { ParserDefaults } from '@x/headers/reader';
import { parseHostPort, parseRequestTarget, targetToUri, type Uri } from '@x/uri';
import type { RequestHead } from '../events.js';
import { declaredLength, expectsBody, lengthMismatch } from '../generate/declared-length.js';
import type { Output } from '../generate/output.js';
import { writeRequestLine } from '../generate/start-lines.js';
import { soundTarget } from '../parse/mend.js';
import { checkTarget } from '../parse/request-line.js';
import { REQUEST_DEFAULTS, RequestParser } from '../parse/request-parser.js';
import { HttpMessage, type HttpMessageInit, MESSAGE_OPTIONS } from './http-message.js';

/** What an `HttpRequest` can be made from. */
export interface HttpRequestInit extends HttpMessageInit {
  readonly method?: string | undefined;
  readonly target?: Uri | string | undefined;
}

const DEFAULTS: ParserDefaults = {
  ...REQUEST_DEFAULTS,
  name: 'HttpRequest',
  holdsWhole: true,
  otherOptions: ['method', 'target', ...MESSAGE_OPTIONS],
};

/** A request that is held whole. It starts as a GET with an empty target. */
export class HttpRequest extends HttpMessage<RequestHead> {
  method: string;
  /** The request target as text. It is checked when the request is generated. */
  rawTarget: string;
  #target: { readonly text: string; readonly uri: Uri } | undefined;

  constructor(init?: HttpRequestInit) {
    super(init, new RequestParser(init, DEFAULTS));
    this.method = init?.method ?? 'GET';
    this.rawTarget = init === undefined ? '' : String(init.target ?? '');
  }

  /** Reads a Fetch `Request` to its end. The target is in origin form, with a Host field. */
  static async fromFetch(request: Request): Promise<HttpRequest> {
    const url = new URL(request.url);
    const headers = new MessageHeaders({ Host: request.headers.get('host') ?? url.host });
    for (const [name, value] of request.headers) if (name !== 'host') headers.append(name, value);
    const body = new Uint8Array(await request.arrayBuffer());
    const isFramed = headers.has('content-length') || headers.has('transfer-encoding');
    if (body.length === 0 && !isFramed && expectsBody(request.method)) {
      headers.append('Content-Length', 0);
    }
    url.hash = '';
    // `search` is empty for a `?` with nothing after it, which is not the same as no query.
    const target = url.pathname + (url.search || (url.href.endsWith('?') ? '?' : ''));
    return new HttpRequest({ method: request.method, target, headers, body });
  }

  /** The request target as a `Uri`, which is made when it is first asked for. */
  get target(): Uri {
    const text = this.#soundTarget;
    if (this.#target?.text !== text) {
      if (text !== '') checkTarget(text, 0);
      this.#target = { text, uri: targetToUri(text) };
    }
    return this.#target.uri;
  }

  set target(target: Uri | string) {
    this.rawTarget = String(target);
  }

  /**
   * Makes a Fetch `Request`. Its URL is the target, if that is absolute; otherwise the target goes
   * after `origin`, which by default is `http://` and the Host field.
   */
  toFetch(options: { readonly origin?: string | URL | undefined } = {}): Request {
    const target = this.#soundTarget;
    checkTarget(target, 0);
    const { form } = parseRequestTarget(target);
    if (form !== 'origin' && form !== 'absolute') {
      throw new TypeError(`A Fetch Request cannot have a target in ${form} form`);
    }
    const origin = form === 'absolute' ? '' : new URL(options.origin ?? this.#origin()).origin;
    return new Request(origin + target, {
      method: this.method,
      headers: this.headers.toFetch(),
      body: this.body.length > 0 ? (this.body as Uint8Array<ArrayBuffer>) : null,
    });
  }

  /** A target that was tolerated is mended. One that you set is taken as it is. */
  get #soundTarget(): string {
    const head = this.parsedHead;
    return head && head.rawTarget === this.rawTarget ? soundTarget(head) : this.rawTarget;
  }

  #origin(): string {
    const host = this.headers.get('host');
    if (!host) throw new HttpError('MissingHost', 'There is no Host field, so give an origin');
    if (!parseHostPort(host)) throw new HttpError('InvalidHost', 'The Host field is not a host');
    return `http://${host}`;
  }

  /** @internal */
  protected override compose(options: GenerateOptions | undefined): Output {
    const line = writeRequestLine(this.method, this.#soundTarget, this.version, this.protocol);
    if (this.method === 'CONNECT' && this.bodySize > 0) {
      throw lengthMismatch('A CONNECT request cannot have a body');
    }
    const headers = this.outgoingHeaders;
    const declared = declaredLength('request', this.version, headers, this.method);
    return this.frame(line, headers, declared, options);
  }

  /** @internal */
  protected override acceptHead(head: RequestHead): void {
    this.method = head.method;
    this.rawTarget = head.rawTarget;
  }
}
