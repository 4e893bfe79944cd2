import type { GenerateOptions, MessageHeaders } from '@x/headers';
import type { ParserDefaults } from '@x/headers/reader';
import { isBodiless } from '../body-length.js';
import type { ResponseHead } from '../events.js';
import { declaredLength, lengthMismatch } from '../generate/declared-length.js';
import type { Output } from '../generate/output.js';
import { defaultReasonPhrase } from '../generate/reason-phrases.js';
import { writeStatusLine } from '../generate/start-lines.js';
import {
  RESPONSE_DEFAULTS,
  ResponseParser,
  type ResponseParserOptions,
} from '../parse/response-parser.js';
import { mergeableNames } from './dechunk.js';
import { headersOfFetched, toStatusText } from './fetch-response.js';
import { HttpMessage, type HttpMessageInit, MESSAGE_OPTIONS } from './http-message.js';

/** What an `HttpResponse` can be made from. */
export interface HttpResponseInit extends HttpMessageInit, ResponseParserOptions {
  readonly statusCode?: number | undefined;
  readonly reasonPhrase?: string | undefined;
}

const DEFAULTS: ParserDefaults = {
  ...RESPONSE_DEFAULTS,
  name: 'HttpResponse',
  holdsWhole: true,
  otherOptions: ['statusCode', 'reasonPhrase', 'requestMethod', ...MESSAGE_OPTIONS],
};

/** A response that is held whole. It starts as a 200 OK. */
export class HttpResponse extends HttpMessage<ResponseHead> {
  statusCode: number;
  /** What followed the response in the piece that completed it: junk, or the next protocol. */
  trailingBytes: Uint8Array = new Uint8Array(0);
  readonly #parser: ResponseParser;
  #reasonPhrase: string | undefined;

  constructor(init?: HttpResponseInit) {
    const parser = new ResponseParser(init, DEFAULTS);
    super(init, parser);
    this.#parser = parser;
    this.statusCode = init?.statusCode ?? 200;
    this.#reasonPhrase = init?.reasonPhrase ?? undefined;
  }

  /** Reads a Fetch `Response` to its end. Fields that no longer describe its body are dropped. */
  static async fromFetch(
    response: Response,
    options: Pick<ResponseParserOptions, 'requestMethod'> = {},
  ): Promise<HttpResponse> {
    const body = new Uint8Array(await response.arrayBuffer());
    const headers = headersOfFetched(response, body, true);
    const reasonPhrase = response.statusText || undefined;
    return new HttpResponse({
      ...options,
      statusCode: response.status,
      reasonPhrase,
      headers,
      body,
    });
  }

  /** Until one is set or parsed, the usual phrase for the status code. */
  get reasonPhrase(): string {
    return this.#reasonPhrase ?? defaultReasonPhrase(this.statusCode);
  }

  set reasonPhrase(reasonPhrase: string) {
    this.#reasonPhrase = reasonPhrase;
  }

  /** The method that this response answers. HEAD and CONNECT change its framing. */
  get requestMethod(): string {
    return this.#parser.requestMethod;
  }

  set requestMethod(method: string) {
    this.#parser.requestMethod = method;
  }

  /** Makes a Fetch `Response`, with the body as it is. Fetch allows only statuses 200 to 599. */
  toFetch(): Response {
    return new Response(this.body.length > 0 ? (this.body as Uint8Array<ArrayBuffer>) : null, {
      status: this.statusCode,
      statusText: toStatusText(this.reasonPhrase),
      headers: this.headers.toFetch(),
    });
  }

  /** @internal */
  protected override compose(options: GenerateOptions | undefined): Output {
    const { statusCode, requestMethod } = this;
    const reason = this.#reasonPhrase ?? undefined;
    let headers = this.outgoingHeaders;
    // Only HTTP/1.1 can carry the coding that a tolerated HTTP/1.0 response came with.
    const version = headers === this.headers || this.protocol === 'RTSP' ? this.version : '1.1';
    const line = writeStatusLine(version, statusCode, reason, this.protocol);
    if (!isBodiless(statusCode, requestMethod)) {
      return this.frame(line, headers, declaredLength('response', version, headers), options);
    }
    // After HEAD and in a 304, the fields describe the body that a GET would have had.
    const isAboutAnotherBody = requestMethod === 'HEAD' || statusCode === 304;
    if (this.parsedHead?.bodyLength.kind === 'none') {
      headers = withoutIdleFraming(headers, isAboutAnotherBody);
    }
    const declared = declaredLength('response', version, headers);
    const claimsBody = declared !== undefined && (declared.kind !== 'fixed' || declared.length > 0);
    if (this.bodySize > 0 || (claimsBody && !isAboutAnotherBody)) {
      throw lengthMismatch(`A ${statusCode} response to ${requestMethod} cannot have a body`);
    }
    return this.frame(line, headers, undefined, options);
  }

  /** @internal */
  protected override acceptHead(head: ResponseHead): void {
    this.statusCode = head.statusCode;
    this.#reasonPhrase = head.reasonPhrase;
  }

  /** @internal */
  protected override acceptTrailers(trailers: MessageHeaders): void {
    this.headers.appendAll(trailers.filter(mergeableNames(this.headers)));
  }

  /** @internal */
  protected override acceptRest(): void {
    if (this.#parser.unreadLength > 0) this.trailingBytes = this.#parser.takeUnread();
  }
}

/** A response with no body is accepted with framing fields that it may not be sent with. */
function withoutIdleFraming(headers: MessageHeaders, isAboutAnotherBody: boolean): MessageHeaders {
  const keepsCoding = isAboutAnotherBody && headers.has('transfer-encoding');
  const keepsLength = isAboutAnotherBody ? !keepsCoding : headers.get('content-length') === '0';
  return headers.filter(
    (name) =>
      (keepsLength || !/^content-length$/i.test(name)) &&
      (keepsCoding || !/^transfer-encoding$/i.test(name)),
  );
}
