// Picks how an outgoing body is framed, and makes the fields say so (RFC 9112, section 6).
import { type BodyLength, HttpError, type MessageHeaders } from '@x/headers';
import { isBodiless } from '../body-length.js';
import type { HttpVersion } from '../events.js';
import { declaredLength, expectsBody, lengthMismatch } from './declared-length.js';

/** A framing, with the fields that declare it. */
export interface Framed {
  readonly framing: BodyLength;
  readonly headers: MessageHeaders;
  /** A field line to send after those. */
  readonly added: string;
}

const NONE: BodyLength = { kind: 'none' };
const CHUNKED: BodyLength = { kind: 'chunked' };
const CLOSE: BodyLength = { kind: 'close' };
const CHUNKED_FIELD = 'Transfer-Encoding: chunked\r\n';

function framed(framing: BodyLength, headers: MessageHeaders, added = ''): Framed {
  return { framing, headers, added };
}

function without(headers: MessageHeaders, name: string): MessageHeaders {
  return headers.filter((other) => other.toLowerCase() !== name);
}

function lengthField(length: number): string {
  if (Number.isSafeInteger(length) && length >= 0) return `Content-Length: ${length}\r\n`;
  throw new HttpError('InvalidContentLength', 'A body length must be a whole number from 0 up');
}

/** Throws if the fields and what is known of the body give two lengths. */
function checkAgreement(declared: BodyLength, known: BodyLength | undefined): void {
  if (declared.kind !== 'fixed' || (known?.kind !== 'fixed' && known?.kind !== 'none')) return;
  const length = known.kind === 'fixed' ? known.length : 0;
  if (length === declared.length) return;
  throw lengthMismatch(`Content-Length is ${declared.length}, but the body has ${length} bytes`);
}

/** Frames a request. */
export function frameRequest(
  method: string,
  version: HttpVersion,
  headers: MessageHeaders,
  known: BodyLength | undefined,
): Framed {
  const declared = declaredLength('request', version, headers, method);
  if (declared !== undefined) {
    checkAgreement(declared, known);
    return framed(declared, headers);
  }
  const body = known ?? (expectsBody(method) ? CHUNKED : NONE);
  if (body.kind === 'none') return framed(NONE, headers, expectsBody(method) ? lengthField(0) : '');
  if (method === 'CONNECT' && (body.kind !== 'fixed' || body.length > 0)) {
    throw lengthMismatch('A CONNECT request cannot have a body');
  }
  if (body.kind === 'fixed') return framed(body, headers, lengthField(body.length));
  if (version === '1.1') return framed(CHUNKED, headers, CHUNKED_FIELD);
  throw new HttpError('InvalidContentLength', 'The body of an HTTP/1.0 request needs a length');
}

/** Frames a response to a request of this method and version. */
export function frameResponse(
  statusCode: number,
  request: { readonly method: string; readonly version: HttpVersion },
  headers: MessageHeaders,
  known: BodyLength | undefined,
): Framed {
  const declared = declaredLength('response', '1.1', headers);
  if (isBodiless(statusCode, request.method)) {
    return frameBodiless(statusCode, request, headers, declared, known);
  }
  if (declared?.kind === 'fixed') {
    checkAgreement(declared, known);
    return framed(declared, headers);
  }
  if (declared !== undefined) {
    if (request.version === '1.1') return framed(declared, headers);
    // RFC 9112, section 6.1: HTTP/1.0 is never sent a Transfer-Encoding.
    if (declared.kind === 'chunked' && headers.tokens('transfer-encoding').length === 1) {
      return framed(CLOSE, without(headers, 'transfer-encoding'));
    }
    throw new HttpError('InvalidTransferEncoding', 'An HTTP/1.0 client knows no transfer coding');
  }
  if (known?.kind === 'fixed') return framed(known, headers, lengthField(known.length));
  if (known?.kind === 'none') return framed(NONE, headers, lengthField(0));
  return request.version === '1.1'
    ? framed(CHUNKED, headers, CHUNKED_FIELD)
    : framed(CLOSE, headers);
}

function frameBodiless(
  statusCode: number,
  request: { readonly method: string; readonly version: HttpVersion },
  headers: MessageHeaders,
  declared: BodyLength | undefined,
  known: BodyLength | undefined,
): Framed {
  // After HEAD and in a 304, the fields describe the body that a GET would have had.
  const isHead = request.method === 'HEAD' && !isBodiless(statusCode, 'GET');
  if (isHead || statusCode === 304) {
    const added = isHead && !declared && known?.kind === 'fixed' ? lengthField(known.length) : '';
    const fields = request.version === '1.1' ? headers : without(headers, 'transfer-encoding');
    return framed(NONE, fields, added);
  }
  // RFC 9110, section 8.6: the others carry no framing field, not even a length of 0.
  if (declared === undefined) return framed(NONE, headers);
  if (declared.kind === 'fixed' && declared.length === 0) {
    return framed(NONE, without(headers, 'content-length'));
  }
  throw lengthMismatch(`A ${statusCode} response to ${request.method} cannot have a body`);
}
