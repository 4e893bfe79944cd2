import type { MessageHead, ParserEvent, RequestHead, ResponseHead } from '../events.js';
import type { MessageParser } from './message-parser.js';
import type { MessageParserOptions } from './protocol.js';
import { RequestParser } from './request-parser.js';
import { ResponseParser, type ResponseParserOptions } from './response-parser.js';

/** Bytes of the next protocol, after a 101 or a 2xx to CONNECT. */
export interface TunnelEvent {
  readonly type: 'tunnel';
  readonly data: Uint8Array;
}

/** A `TransformStream` from bytes to the events of requests. */
export function createRequestStream(
  options?: MessageParserOptions,
): TransformStream<Uint8Array, ParserEvent<RequestHead>> {
  const parser = new RequestParser(options);
  return createStream(parser, () => owned(parser.next()));
}

/** A `TransformStream` from bytes to the events of responses. */
export function createResponseStream(
  options?: ResponseParserOptions,
): TransformStream<Uint8Array, ParserEvent<ResponseHead> | TunnelEvent> {
  const parser = new ResponseParser(options);
  return createStream<ParserEvent<ResponseHead> | TunnelEvent>(parser, () =>
    parser.hasSwitched && parser.unreadLength > 0
      ? { type: 'tunnel', data: parser.takeUnread() }
      : owned(parser.next()),
  );
}

/** What a stream hands out can be transferred, so it cannot be a view of what is still to be read. */
function owned<Head>(event: ParserEvent<Head> | undefined): ParserEvent<Head> | undefined {
  return event?.type === 'data' ? { type: 'data', data: event.data.slice() } : event;
}

/**
 * A `transform` that throws drops the events still in its queue, so what a reader saw before an
 * error would depend on the split. Here the bytes pass unchanged, and are parsed as events are read.
 */
function createStream<Event>(
  parser: MessageParser<MessageHead>,
  next: () => Event | undefined,
): TransformStream<Uint8Array, Event> {
  const stream = new TransformStream();
  const bytes = stream.readable.getReader();
  let isClosed = false;

  async function pull(controller: ReadableStreamDefaultController<Event>): Promise<void> {
    let event = next();
    while (event === undefined && !isClosed) {
      const { done, value } = await bytes.read();
      isClosed = done;
      if (done) parser.finish();
      else parser.feed(value);
      event = next();
    }
    if (event === undefined) controller.close();
    else controller.enqueue(event);
  }

  const readable = new ReadableStream<Event>(
    {
      pull: (controller) =>
        pull(controller).catch((error: unknown) => {
          controller.error(error);
          return bytes.cancel(error);
        }),
      cancel: (reason) => bytes.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return Object.defineProperty(stream, 'readable', { value: readable });
}
