import type { MessageHeaders } from '@x/message';
import { decodeStream } from '@x/message/coding';
import { zlibDecoders } from '@x/message/coding/node';

/** A body with gzip, deflate and brotli undone. It is never held whole, so it has no cap. */
export function decodedBody(
  headers: MessageHeaders,
  body: AsyncIterable<Uint8Array>,
): AsyncIterable<Uint8Array> {
  return decodeStream(headers, body, { maxSize: Infinity, decoders: zlibDecoders });
}
