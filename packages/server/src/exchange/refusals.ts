// The requests that no handler sees, and the answers that the server gives by itself.
import { HttpError } from '@x/headers';
import type { RequestHead } from '@x/message';
import { defaultReasonPhrase } from '@x/message/rules';
import { Head } from '@x/server-head';
import type { ServerResponse } from '../handler.js';

/** The checked view of a head. Throws `HttpError` for one that must be refused. */
export function admit(parsed: RequestHead): Head {
  const head = Head.from(parsed);
  const { headers } = parsed;
  // RFC 9112, section 3.2.
  if (head.version === '1.1' && !headers.has('host')) {
    throw new HttpError('MissingHost', 'An HTTP/1.1 request needs a Host field');
  }
  if (head.hasConflictingHost) {
    throw new HttpError('ConflictingHost', 'The request target and Host name different hosts');
  }
  // RFC 9112, section 6.1.
  if (parsed.bodyLength.kind === 'chunked' && headers.tokens('transfer-encoding').length > 1) {
    const message = 'No transfer coding but chunked is implemented';
    throw new HttpError('InvalidTransferEncoding', message, { status: 501 });
  }
  return head;
}

/** A plain answer with a status, and maybe a line on why. */
export function plainResponse(status: number, detail?: string): ServerResponse<unknown> {
  return {
    status,
    headers: { 'Content-Type': 'text/plain; charset=utf-8' },
    body: `${detail ?? defaultReasonPhrase(status)}\n`,
  };
}

/** The answer to a malformed request. */
export function refusalOf(error: HttpError): ServerResponse<unknown> {
  const response = plainResponse(error.status, `${error.code}: ${error.message}`);
  if (error.code !== 'InvalidWebSocketHandshake') return response;
  // RFC 6455, section 4.4.
  return { ...response, headers: { ...response.headers, 'Sec-WebSocket-Version': '13' } };
}
