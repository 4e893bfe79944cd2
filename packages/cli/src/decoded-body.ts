import type { MessageHeaders } from '@x/message';
import { type DecodeOptions, decodeStream } from '@x/message/coding';
import { zlibDecoders } from '@x/message/coding/node';

/** A body with gzip, deflate and brotli undone. It is never held whole, so it has no cap. */
export function decodedBody(
  headers: MessageHeaders,
  body: AsyncIterable<Uint8Array>,
  tolerances: Pick<DecodeOptions, 'tolerate' | 'alsoTolerate' | 'onTolerated'> = {},
): AsyncIterable<Uint8Array> {
  return decodeStream(headers, body, { ...tolerances, decoders: zlibDecoders });
}
