export { type Header, HeadersParser } from './fields/headers-parser.js';
export {
  type GenerateOptions,
  MessageHeaders,
  type MessageHeadersInit,
} from './fields/message-headers.js';
export type { ParserOptions } from './read/parse-context.js';
export type { ParseResult } from './read/section-parser.js';
export type { BodyLength } from './rules/framing.js';
export {
  HttpError,
  type HttpErrorCode,
  type HttpErrorOptions,
  type Section,
} from './rules/http-error.js';
export type { Limits } from './rules/limits.js';
export type { Tolerance } from './rules/tolerances.js';
