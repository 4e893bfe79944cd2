import { brandError } from './brand.js';
import type { Tolerance } from './tolerances.js';

/** What was wrong. Later releases may add codes. */
export type HttpErrorCode =
  | 'RequestLineTooLong'
  | 'RequestLineNotValidText'
  | 'RequestLineNoMethodDelimiter'
  | 'RequestLineNoMethodOrExtraWhitespace'
  | 'RequestLineNoTargetDelimiter'
  | 'RequestLineNoTargetOrExtraWhitespace'
  | 'RequestLineProtocol'
  | 'InvalidMethod'
  | 'RequestTargetUriInvalid'
  | 'StatusLineTooLong'
  | 'StatusLineNotValidText'
  | 'StatusLineNoProtocolDelimiter'
  | 'StatusLineProtocol'
  | 'StatusLineNoStatusCodeDelimiter'
  | 'InvalidStatusCode'
  | 'StatusCodeOutOfRange'
  | 'InvalidReasonPhrase'
  | 'HeaderLineMissingColon'
  | 'InvalidHeaderName'
  | 'InvalidHeaderValue'
  | 'HeaderLineTooLong'
  | 'TooManyHeaders'
  | 'HeadersTooLarge'
  | 'HeaderLineCouldNotBeFolded'
  | 'ObsoleteLineFolding'
  | 'BareLineFeed'
  | 'InvalidContentLength'
  | 'InvalidTransferEncoding'
  | 'AmbiguousBodyLength'
  | 'BodyLengthMismatch'
  | 'UnexpectedTrailers'
  | 'ChunkSizeLineNotValidText'
  | 'ChunkSizeLineTooLong'
  | 'InvalidChunkSize'
  | 'InvalidChunkExtension'
  | 'InvalidChunkTerminator'
  | 'MessageTooLong'
  | 'Incomplete'
  | 'BadContentEncoding'
  | 'UnsolicitedResponse'
  | 'MissingHost'
  | 'DuplicateHost'
  | 'ConflictingHost'
  | 'InvalidHost'
  | 'InvalidWebSocketHandshake';

/** A part of a message. */
export type Section = 'start-line' | 'headers' | 'body' | 'trailers';

/** The particulars of an `HttpError`. */
export interface HttpErrorOptions extends ErrorOptions {
  /** 0 if not given. */
  readonly offset?: number | undefined;
  /** `'headers'` if not given. */
  readonly section?: Section | undefined;
  /** Follows from the code if not given. */
  readonly status?: number | undefined;
  readonly tolerance?: Tolerance | undefined;
}

const STATUSES: Partial<Record<HttpErrorCode, number>> = {
  MessageTooLong: 413,
  RequestLineTooLong: 414,
  HeaderLineTooLong: 431,
  TooManyHeaders: 431,
  HeadersTooLarge: 431,
};

/** Bytes that are not valid HTTP/1.1, or a message that cannot be written as such. */
export class HttpError extends Error {
  static {
    brandError(HttpError, 'HttpError');
  }

  override readonly name = 'HttpError';
  readonly code: HttpErrorCode;
  /** Bytes from the start of the input to the fault; 0 where the fault is in no one place. */
  readonly offset: number;
  readonly section: Section;
  /** What a server should answer. */
  readonly status: number;
  /** The tolerance that would get past this fault, if there is one. */
  readonly tolerance: Tolerance | undefined;

  constructor(code: HttpErrorCode, message: string, options: HttpErrorOptions = {}) {
    const { tolerance } = options;
    super(tolerance ? `${message} (the ${tolerance} tolerance accepts this)` : message, options);
    this.code = code;
    this.offset = options.offset ?? 0;
    this.section = options.section ?? 'headers';
    this.status = options.status ?? STATUSES[code] ?? 400;
    this.tolerance = tolerance;
  }
}
