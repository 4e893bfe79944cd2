// The fields of a response that a handler has received, and passes on.
import { MessageHeaders } from '@x/headers';
import { headersOfFetched } from '@x/message/fetch';

/** RFC 9110, section 7.6.1: what describes the connection that a response came on stays behind. */
export function forwardable(fields: MessageHeaders): MessageHeaders {
  const dropped = ['connection', 'keep-alive', ...fields.tokens('connection')]
    .map((name) => name.toLowerCase())
    .filter((name) => !/^(?:upgrade|content-length|transfer-encoding)$/.test(name));
  const names = new Set(dropped);
  return MessageHeaders.from(fields).filter((name) => !names.has(name.toLowerCase()));
}

/** The fields to send for a Fetch `Response`. */
export function fieldsOf(response: Response, firstBytes?: Uint8Array): MessageHeaders {
  const fields = headersOfFetched(response, firstBytes);
  // The two together were tolerated, and the length then says nothing.
  if (response.headers.has('transfer-encoding')) fields.delete('content-length');
  // Only a response that was fetched has a URL.
  return response.url ? forwardable(fields) : fields;
}

/** RFC 9112, section 6.3: a length yields to a transfer coding, and equal lengths are one. */
export function withOneFraming(fields: MessageHeaders): MessageHeaders {
  const copy = new MessageHeaders(fields);
  const lengths = new Set(
    copy.tokens('content-length').map((text) => text.replace(/^0+(?=\d)/, '')),
  );
  if (copy.has('transfer-encoding')) copy.delete('content-length');
  else if (lengths.size === 1) copy.set('Content-Length', [...lengths][0]);
  return copy;
}
