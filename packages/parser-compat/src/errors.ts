// Errors with the messages and codes that users of http-parser-js test for.
import { HttpError, type HttpErrorCode } from '@x/message';

/** For refusals that http-parser-js does not make, these are llhttp's codes. */
const CODES: Partial<Record<HttpErrorCode, string>> = {
  AmbiguousBodyLength: 'HPE_UNEXPECTED_CONTENT_LENGTH',
  InvalidContentLength: 'HPE_INVALID_CONTENT_LENGTH',
  InvalidTransferEncoding: 'HPE_INVALID_TRANSFER_ENCODING',
  InvalidChunkSize: 'HPE_INVALID_CHUNK_SIZE',
  InvalidChunkExtension: 'HPE_INVALID_CHUNK_SIZE',
  ChunkSizeLineNotValidText: 'HPE_INVALID_CHUNK_SIZE',
  BareLineFeed: 'HPE_CR_EXPECTED',
};

/** The message is always the same, so `reason` says what was wrong. */
export function parseError(code: string, reason: string, options?: ErrorOptions): Error {
  return Object.assign(new Error('Parse Error', options), { code, reason });
}

/** Gives a refusal by the engine the expected shape, with the engine's error as its `cause`. */
export function translate(cause: unknown): Error {
  if (!(cause instanceof HttpError)) return cause as Error;
  if (cause.code === 'InvalidChunkTerminator') return new Error('Expected empty line', { cause });
  return parseError(CODES[cause.code] ?? 'HPE_INVALID_HEADER_TOKEN', cause.message, { cause });
}
