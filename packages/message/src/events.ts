import type { BodyLength, MessageHeaders, Tolerance } from '@x/headers';

/** The HTTP version. A later 1.x is read as `'1.1'` (RFC 9110, section 2.5). */
export type HttpVersion = '1.0' | '1.1';

/** The protocol that a start line names. RTSP/1.0 (RFC 2326) has the syntax of HTTP. */
export type Protocol = 'HTTP' | 'RTSP';

/** What the heads of requests and responses share. A head owns its strings. */
export interface MessageHead {
  readonly version: HttpVersion;
  readonly headers: MessageHeaders;
  readonly bodyLength: BodyLength;
  /** The tolerances that the message needed. It grows if the body needs one. */
  readonly tolerated: readonly Tolerance[];
}

/** A request line and its fields. */
export interface RequestHead extends MessageHead {
  readonly bodyLength: Exclude<BodyLength, { kind: 'close' }>;
  readonly method: string;
  /** The request target, as it was sent. */
  readonly rawTarget: string;
}

/** A status line and its fields. */
export interface ResponseHead extends MessageHead {
  readonly statusCode: number;
  readonly reasonPhrase: string;
}

/** A message begins. */
export interface HeadEvent<Head> {
  readonly type: 'head';
  readonly head: Head;
}

/** Part of a body, with any chunk framing taken off. It is never empty. */
export interface DataEvent {
  readonly type: 'data';
  /** A view that may point into the bytes that were fed. Copy it before you reuse those. */
  readonly data: Uint8Array;
}

/** A message ends. */
export interface EndEvent {
  readonly type: 'end';
  /** Empty unless a chunked body had trailer fields. */
  readonly trailers: MessageHeaders;
}

/** What a parser gives for each message: one head, any number of data events, and one end. */
export type ParserEvent<Head> = HeadEvent<Head> | DataEvent | EndEvent;
