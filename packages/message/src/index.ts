export {
  type BodyLength,
  type GenerateOptions,
  HttpError,
  type HttpErrorCode,
  type Limits,
  MessageHeaders,
  type MessageHeadersInit,
  type ParseResult,
  type ParserOptions,
  type Section,
  type Tolerance,
} from '@x/headers';
export type {
  DataEvent,
  EndEvent,
  HeadEvent,
  HttpVersion,
  MessageHead,
  ParserEvent,
  Protocol,
  RequestHead,
  ResponseHead,
} from './events.js';
export { encodeChunk, encodeLastChunk } from './generate/chunked-encoder.js';
export {
  createRequestStream,
  createResponseStream,
  type TunnelEvent,
} from './parse/event-stream.js';
export type { MessageParserOptions } from './parse/protocol.js';
export { RequestParser } from './parse/request-parser.js';
export { ResponseParser, type ResponseParserOptions } from './parse/response-parser.js';
export type { ByteSource } from './whole/byte-source.js';
export { HttpRequest, type HttpRequestInit } from './whole/http-request.js';
export { HttpResponse, type HttpResponseInit } from './whole/http-response.js';
export { readRequests, readResponses } from './whole/read-messages.js';
