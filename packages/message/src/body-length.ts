// Where a body ends: RFC 9112, section 6.3.
import { type BodyLength, HttpError } from '@x/headers';
import { type Framing, type FramingField, type ParseContext, readFraming } from '@x/headers/reader';
import type { HttpVersion, RequestHead } from './events.js';

const NONE = Object.freeze({ kind: 'none' });
const CHUNKED = Object.freeze({ kind: 'chunked' });
const CLOSE = Object.freeze({ kind: 'close' });

/** Whether what follows this response's head is no longer HTTP. */
export function switchesProtocol(statusCode: number, requestMethod: string): boolean {
  return (
    statusCode === 101 || (requestMethod === 'CONNECT' && statusCode >= 200 && statusCode < 300)
  );
}

/** Whether this response has no body, whatever its fields say. */
export function isBodiless(statusCode: number, requestMethod: string): boolean {
  if (statusCode < 200 || statusCode === 204 || statusCode === 304) return true;
  return requestMethod === 'HEAD' || switchesProtocol(statusCode, requestMethod);
}

/** How the body of a request is framed. */
export function requestBodyLength(
  { method, version }: { readonly method: string; readonly version: HttpVersion },
  fields: readonly FramingField[] | undefined,
  context: ParseContext,
): RequestHead['bodyLength'] {
  if (fields === undefined) return NONE;
  const framing = readFraming(fields, context);
  // RFC 9110, section 9.3.6. Some parsers would give such bytes to the tunnel, and some would not.
  if (method === 'CONNECT' && (framing.coding !== undefined || framing.length !== 0)) {
    const offset = Math.max(framing.lengthOffset, framing.codingOffset);
    throw context.error('AmbiguousBodyLength', 'A CONNECT request cannot have a body', offset);
  }
  if (framing.coding === undefined) return { kind: 'fixed', length: framing.length as number };
  judgeCodingBefore11(version, framing, context);
  framing.judgeBothFields(context);
  framing.requireChunked(context);
  return CHUNKED;
}

/** How the body of a response is framed. */
export function responseBodyLength(
  line: { readonly version: HttpVersion; readonly statusCode: number },
  requestMethod: string,
  fields: readonly FramingField[] | undefined,
  context: ParseContext,
): BodyLength {
  if (isBodiless(line.statusCode, requestMethod)) {
    // A client must ignore both fields when a tunnel opens (rule 2). Elsewhere they may be passed
    // on or cached, so damage is an error even though they frame nothing.
    const opensTunnel = line.statusCode >= 200 && switchesProtocol(line.statusCode, requestMethod);
    if (fields !== undefined && !opensTunnel) judgeUnusedFields(line.version, fields, context);
    return NONE;
  }
  if (fields === undefined) return CLOSE;
  const framing = readFraming(fields, context);
  if (framing.coding !== undefined) {
    judgeCodingBefore11(line.version, framing, context);
    framing.judgeBothFields(context);
    if (framing.coding === 'chunked') return CHUNKED;
  }
  const { length } = framing;
  return length === undefined || length === Infinity ? CLOSE : { kind: 'fixed', length };
}

function judgeUnusedFields(
  version: HttpVersion,
  fields: readonly FramingField[],
  context: ParseContext,
): void {
  try {
    judgeCodingBefore11(version, readFraming(fields, context), context);
  } catch (error) {
    if (!(error instanceof HttpError) || error.tolerance !== undefined) throw error;
    context.tolerate('unusedFraming', error.code, error.message, error.offset);
  }
}

/** RFC 9112, section 6.1: the framing of such a message is faulty, in either direction. */
function judgeCodingBefore11(version: HttpVersion, framing: Framing, context: ParseContext): void {
  const { coding } = framing;
  if (version === '1.1' || coding === undefined) return;
  const tolerance = coding === 'chunked' ? 'chunkedInHttp10' : 'identityCoding';
  context.tolerate(
    coding === 'other' ? undefined : context.inResponse(tolerance),
    'InvalidTransferEncoding',
    'HTTP/1.0 has no Transfer-Encoding',
    framing.codingOffset,
  );
}
