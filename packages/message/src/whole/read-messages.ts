import { toBytes } from '@x/headers/bytes';
import type { MessageHead } from '../events.js';
import type { MessageParser } from '../parse/message-parser.js';
import type { MessageParserOptions } from '../parse/protocol.js';
import { REQUEST_DEFAULTS, RequestParser } from '../parse/request-parser.js';
import {
  RESPONSE_DEFAULTS,
  ResponseParser,
  type ResponseParserOptions,
} from '../parse/response-parser.js';
import { type ByteSource, openSource } from './byte-source.js';
import type { HttpMessage } from './http-message.js';
import { HttpRequest } from './http-request.js';
import { HttpResponse } from './http-response.js';

/**
 * Gives each whole request in a source. Bad input, or an end within a request, throws `HttpError`
 * after the requests before it. A Node socket is left open, with any unread bytes put back.
 */
export function readRequests(
  source: ByteSource,
  options?: MessageParserOptions,
): AsyncGenerator<HttpRequest, void> {
  const defaults = { ...REQUEST_DEFAULTS, name: 'readRequests', holdsWhole: true };
  const parser = new RequestParser(options, defaults);
  const init = parser.protocol === 'HTTP' ? undefined : { protocol: parser.protocol };
  return readMessages(
    source,
    parser,
    () => new HttpRequest(init),
    () => false,
  );
}

/**
 * As `readRequests`, for responses; a 1xx is one of them. After a 101, or a 2xx to CONNECT, it stops
 * and leaves the source open. Only that response has `trailingBytes`: the next protocol's first.
 */
export function readResponses(
  source: ByteSource,
  options?: ResponseParserOptions,
): AsyncGenerator<HttpResponse, void> {
  const defaults = { ...RESPONSE_DEFAULTS, name: 'readResponses', holdsWhole: true };
  const parser = new ResponseParser(options, defaults);
  const { protocol, requestMethod } = parser;
  return readMessages(
    source,
    parser,
    () => new HttpResponse({ protocol, requestMethod }),
    (response) => {
      if (parser.hasSwitched) response.trailingBytes = parser.takeUnread();
      return parser.hasSwitched;
    },
  );
}

async function* readMessages<Head extends MessageHead, Message extends HttpMessage<Head>>(
  source: ByteSource,
  parser: MessageParser<Head>,
  create: () => Message,
  switches: (message: Message) => boolean,
): AsyncGenerator<Message, void> {
  const pieces = openSource(source);
  let state: 'reading' | 'ended' | 'switched' = 'reading';
  let message: Message | undefined;
  try {
    while (state !== 'switched') {
      const event = parser.next();
      if (event !== undefined) {
        message ??= create();
        if (!message.accept(event)) continue;
        if (switches(message)) state = 'switched';
        yield message;
        message = undefined;
      } else if (state === 'ended') {
        return;
      } else {
        const { done, value } = await pieces.next();
        if (done) state = 'ended';
        if (done) parser.finish();
        else parser.feed(toBytes(value as Uint8Array | string));
      }
    }
  } finally {
    await (state === 'reading' && pieces.unshift === undefined ? pieces.close() : pieces.release());
    pieces.unshift?.(parser.takeUnread());
  }
}
