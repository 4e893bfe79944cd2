import {
  type GenerateOptions,
  HttpError,
  MessageHeaders,
  type MessageHeadersInit,
} from '@x/headers';
import { encodeLatin1, toBytes } from '@x/headers/bytes';
import { framingFieldsOf } from './declared-length.js';
import { toArray } from './output.js';

/** The error for trailers after a body that is not chunked. */
export function unexpectedTrailers(): HttpError {
  const message = 'Only a body with Transfer-Encoding: chunked can have trailers';
  return new HttpError('UnexpectedTrailers', message, { section: 'trailers' });
}

/** The line that goes before `size` bytes of data. */
export function writeChunkSize(size: number): string {
  return `${size.toString(16)}\r\n`;
}

/** The last chunk and the trailer section, one character to one byte. */
export function writeLastChunk(trailers?: MessageHeadersInit, options?: GenerateOptions): string {
  if (trailers === undefined) return '0\r\n\r\n';
  const fields = MessageHeaders.from(trailers);
  if (framingFieldsOf(fields) !== undefined) {
    const message = 'Content-Length and Transfer-Encoding cannot be trailers';
    throw new HttpError('InvalidHeaderName', message, { section: 'trailers' });
  }
  return `0\r\n${fields.serialize(options)}\r\n`;
}

/** Frames data as one chunk; a string is sent as UTF-8. No data gives no bytes, and ends nothing. */
export function encodeChunk(data: Uint8Array | string): Uint8Array<ArrayBuffer> {
  const bytes = toBytes(data);
  if (bytes.length === 0) return new Uint8Array(0);
  return toArray({
    startLine: '',
    fields: '',
    before: writeChunkSize(bytes.length),
    data: bytes,
    after: '\r\n',
  });
}

/** Ends a chunked body, with any trailer fields. */
export function encodeLastChunk(
  trailers?: MessageHeadersInit,
  options?: GenerateOptions,
): Uint8Array<ArrayBuffer> {
  return encodeLatin1(writeLastChunk(trailers, options));
}
