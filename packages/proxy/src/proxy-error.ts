import { brandError } from '@x/headers/errors';
import type { ResponseHead } from '@x/message';
import { defaultReasonPhrase } from '@x/message/rules';

/**
 * - `ProxyConnect`: no tunnel. A refusal has `response` or `socksReply`; a failed socket or a bad
 *   HTTP reply has `cause`.
 * - `ProxyUnauthorized`: the proxy wants credentials, or other ones.
 * - `ProxyTimeout`: the deadline passed.
 * - `ProxyConfig`: a URL, host, port, credential or option cannot be used. Nothing was sent.
 */
export type ProxyErrorCode = 'ProxyConnect' | 'ProxyUnauthorized' | 'ProxyTimeout' | 'ProxyConfig';

/** One entry of a list of proxies that was tried, and how it failed. */
export interface ProxyAttempt {
  /** The proxy's scheme, host and port, or `undefined` for going direct. */
  readonly proxy: string | undefined;
  readonly error: unknown;
}

/** The particulars of a `ProxyError`. */
export interface ProxyErrorOptions extends ErrorOptions {
  readonly response?: ResponseHead | undefined;
  readonly socksReply?: number | undefined;
  readonly attempts?: readonly ProxyAttempt[] | undefined;
}

/** A tunnel could not be opened. It never holds the credentials. */
export class ProxyError extends Error {
  static {
    brandError(ProxyError, 'ProxyError');
  }

  override readonly name = 'ProxyError';
  readonly code: ProxyErrorCode;
  /** The head with which an HTTP proxy refused. */
  readonly response: ResponseHead | undefined;
  /** The code with which a SOCKS proxy refused. */
  readonly socksReply: number | undefined;
  /** What was tried, in order, if there was a list of proxies. */
  readonly attempts: readonly ProxyAttempt[] | undefined;

  constructor(code: ProxyErrorCode, message: string, options: ProxyErrorOptions = {}) {
    super(message, options);
    this.code = code;
    this.response = options.response;
    this.socksReply = options.socksReply;
    this.attempts = options.attempts;
  }
}

/** Wraps an error of the connection to the proxy, so that it is not taken for the origin's. */
export function connectionFailed(cause: unknown): ProxyError {
  const detail = detailOf(cause);
  const message = `The connection to the proxy failed${detail ? `: ${detail}` : ''}`;
  return new ProxyError('ProxyConnect', message, { cause });
}

/** What an error says, if anything. */
export function detailOf(error: unknown): string {
  // Node's error for a name with several addresses has a code and an empty message.
  const { message, code } = Object(error) as { message?: unknown; code?: unknown };
  return String(message || code || '');
}

/** The error for a 401 or a 407. */
export function unauthorized(problem: string, response: ResponseHead, cause?: unknown): ProxyError {
  const message = `The proxy ${problem}: ${statusOf(response)}`;
  const options = cause === undefined ? { response } : { response, cause };
  return new ProxyError('ProxyUnauthorized', message, options);
}

/** A status for a message. The proxy's own phrase stays out: it could repeat the credentials. */
export function statusOf({ statusCode }: ResponseHead): string {
  return `${statusCode} ${defaultReasonPhrase(statusCode)}`.trim();
}
