// CONNECT: RFC 9110, section 9.3.6.
import { encodeLatin1 } from '@x/headers/bytes';
import { warnOfUnknownOptions } from '@x/headers/options';
import {
  HttpError,
  type Limits,
  MessageHeaders,
  type MessageHeadersInit,
  type ResponseHead,
} from '@x/message';
import { basicAuthorization, type ProxyCredentials } from '../auth/credentials.js';
import { checkPort, normalizeHost } from '../host.js';
import { ProxyError, statusOf, unauthorized } from '../proxy-error.js';
import { Handshake } from './handshake.js';
import { isInterim, MAX_INTERIM_REPLIES, ReplyReader } from './reply-reader.js';

const OPTION_NAMES = ['host', 'port', 'auth', 'headers', 'limits'];

/** Where a CONNECT tunnel leads, and what the proxy is told. */
export interface ConnectHandshakeOptions {
  /** A name, which may be internationalised, or an IP address, with or without brackets. */
  readonly host: string;
  readonly port: number;
  /** Sent as Basic credentials, unless `headers` has a Proxy-Authorization. */
  readonly auth?: ProxyCredentials | undefined;
  /** More fields for the CONNECT request. */
  readonly headers?: MessageHeadersInit | undefined;
  /** Limits on the reply to CONNECT. */
  readonly limits?: Limits | undefined;
}

/** An open CONNECT tunnel. */
export interface ConnectResult {
  readonly response: ResponseHead;
  /** A copy of what followed the blank line: the tunnel's first bytes. */
  readonly rest: Uint8Array;
}

/** Asks an HTTP proxy for a tunnel. */
export class ConnectHandshake extends Handshake<ConnectResult> {
  readonly #authority: string;
  readonly #hasCredentials: boolean;
  readonly #reply: ReplyReader;

  constructor(options: ConnectHandshakeOptions) {
    super();
    warnOfUnknownOptions('ConnectHandshake', options, OPTION_NAMES);
    const { auth, limits } = options;
    const target = `${normalizeHost(options.host)}:${checkPort(options.port)}`;
    const headers = checkConnectHeaders(options.headers);
    if (auth && !headers.has('proxy-authorization')) {
      headers.append('Proxy-Authorization', basicAuthorization(auth));
    }
    this.#authority = target;
    this.#hasCredentials = headers.has('proxy-authorization');
    this.#reply = new ReplyReader('CONNECT', limits);
    const host = headers.has('host') ? '' : `Host: ${target}\r\n`;
    this.send(encodeLatin1(`CONNECT ${target} HTTP/1.1\r\n${host}${headers.serialize()}\r\n`));
  }

  override get bytesConsumed(): number {
    return this.#reply.bytesConsumed;
  }

  /** @internal After a refusal, it can read on to the end of the body. */
  get reply(): ReplyReader {
    return this.#reply;
  }

  /** @internal */
  protected override read(bytes: Uint8Array): ConnectResult | undefined {
    let response: ResponseHead | undefined;
    try {
      response = this.#reply.readHead(bytes);
    } catch (cause) {
      if (!(cause instanceof HttpError)) throw cause;
      throw this.#unreadable(
        `The proxy's reply to CONNECT cannot be read: ${cause.message}`,
        cause,
      );
    }
    if (response === undefined) return undefined;
    if (response.statusCode < 200 || response.statusCode > 299) throw this.#refusal(response);
    return { response, rest: this.#reply.takeRest() };
  }

  /** @internal */
  protected override cutOff(): Error {
    const message = 'The proxy closed the connection before the end of its reply to CONNECT';
    return this.#unreadable(message, this.#reply.cutOff());
  }

  #unreadable(message: string, cause: HttpError): ProxyError {
    if (cause.section === 'start-line' || this.#reply.statusSeen !== 407) {
      return new ProxyError('ProxyConnect', message, { cause });
    }
    const problem = 'The proxy wants credentials, or other ones, and its 407 cannot be read';
    return new ProxyError('ProxyUnauthorized', problem, { cause });
  }

  #refusal(response: ResponseHead): ProxyError {
    if (response.statusCode === 401 || response.statusCode === 407) {
      const problem = this.#hasCredentials ? 'rejected the credentials' : 'wants credentials';
      return unauthorized(problem, response);
    }
    const message = isInterim(response)
      ? `The proxy sent more than ${MAX_INTERIM_REPLIES} interim replies to CONNECT`
      : `The proxy refused a tunnel to ${this.#authority}: ${statusOf(response)}`;
    return new ProxyError('ProxyConnect', message, { response });
  }
}

/** Copies the fields for a CONNECT request, and throws `ProxyConfig` if they cannot be sent. */
export function checkConnectHeaders(init: MessageHeadersInit | undefined): MessageHeaders {
  let headers: MessageHeaders;
  try {
    headers = new MessageHeaders(init);
  } catch (cause) {
    if (!(cause instanceof HttpError)) throw cause;
    throw new ProxyError('ProxyConfig', cause.message, { cause });
  }
  // The proxy would take the tunnel's first bytes for the body.
  if (headers.has('transfer-encoding') || (headers.get('content-length') ?? '0') !== '0') {
    throw new ProxyError('ProxyConfig', 'A CONNECT request cannot declare a body');
  }
  return headers;
}
