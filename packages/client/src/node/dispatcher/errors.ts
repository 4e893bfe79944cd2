// Code that was written for undici tells errors apart by undici's codes, and so do its interceptors.
import { HttpError } from '@x/headers';
import { ClientError } from '../../client-error.js';

const KINDS = {
  aborted: ['AbortError', 'UND_ERR_ABORTED'],
  argument: ['InvalidArgumentError', 'UND_ERR_INVALID_ARG'],
  bodyTimeout: ['BodyTimeoutError', 'UND_ERR_BODY_TIMEOUT'],
  closed: ['ClientClosedError', 'UND_ERR_CLOSED'],
  connectTimeout: ['ConnectTimeoutError', 'UND_ERR_CONNECT_TIMEOUT'],
  destroyed: ['ClientDestroyedError', 'UND_ERR_DESTROYED'],
  headersOverflow: ['HeadersOverflowError', 'UND_ERR_HEADERS_OVERFLOW'],
  headersTimeout: ['HeadersTimeoutError', 'UND_ERR_HEADERS_TIMEOUT'],
  length: ['RequestContentLengthMismatchError', 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH'],
  returnValue: ['InvalidReturnValueError', 'UND_ERR_INVALID_RETURN_VALUE'],
  socket: ['SocketError', 'UND_ERR_SOCKET'],
  status: ['ResponseStatusCodeError', 'UND_ERR_RESPONSE_STATUS_CODE'],
  unsupported: ['NotSupportedError', 'UND_ERR_NOT_SUPPORTED'],
} as const;

type Kind = keyof typeof KINDS;

const KIND_OF_CODE: Readonly<Record<string, Kind | undefined>> = {
  ConnectTimeout: 'connectTimeout',
  WriteTimeout: 'headersTimeout',
  HeadTimeout: 'headersTimeout',
  BodyTimeout: 'bodyTimeout',
  BodyLengthMismatch: 'length',
  HeadersTooLarge: 'headersOverflow',
  HeaderLineTooLong: 'headersOverflow',
  TooManyHeaders: 'headersOverflow',
  InvalidMethod: 'argument',
  RequestTargetUriInvalid: 'argument',
  Incomplete: 'socket',
};

/** An error with the name and code of one of undici's, which passes `instanceof` for its class. */
export function undiciError(kind: Kind, message: string, options?: ErrorOptions): Error {
  const [name, code] = KINDS[kind];
  const error = Object.assign(new Error(message, options), { name, code });
  for (const brand of ['UND_ERR', code]) {
    Object.defineProperty(error, Symbol.for(`undici.error.${brand}`), { value: true });
  }
  return error;
}

/** The error for an abort that gave no reason. */
export function abortedError(): Error {
  return undiciError('aborted', 'The request was aborted');
}

/** Gives one of the client's errors undici's code, if there is one. Ours becomes the `cause`. */
export function translate(error: unknown): unknown {
  // An error that names a tolerance stays as it is, so that its advice is found in one place.
  const isPlain = error instanceof ClientError || (error instanceof HttpError && !error.tolerance);
  const kind = isPlain ? KIND_OF_CODE[error.code] : undefined;
  return isPlain && kind ? undiciError(kind, error.message, { cause: error }) : error;
}
