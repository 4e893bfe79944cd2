import { connectionFailed } from '../proxy-error.js';
import type { Wire } from './tunnel.js';

type Reader = ReadableStreamDefaultReader<Uint8Array>;

/** A connection as web streams. */
export interface StreamPair {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
}

/** Locks both streams for a handshake. */
export function streamWire({ readable, writable }: StreamPair): Wire<StreamPair> {
  const reader = readable.getReader();
  let writer: WritableStreamDefaultWriter<Uint8Array>;
  try {
    writer = writable.getWriter();
  } catch (error) {
    reader.cancel(error).catch(() => {});
    throw error;
  }
  let writeFailure: Error | undefined;
  let failRead: ((error: Error) => void) | undefined;

  return {
    write(bytes) {
      writer.write(bytes).catch((cause) => {
        writeFailure = connectionFailed(cause);
        failRead?.(writeFailure);
      });
    },
    read: () =>
      new Promise((resolve, reject) => {
        if (writeFailure) throw writeFailure;
        failRead = reject;
        reader.read().then(
          ({ value }) => resolve(value),
          (cause) => reject(connectionFailed(cause)),
        );
      }),
    release(rest) {
      writer.releaseLock();
      if (rest.length > 0) return { readable: prepend(rest, reader), writable };
      reader.releaseLock();
      return { readable, writable };
    },
    // Not awaited: a stuck stream must not hold up the error.
    close: (reason) => void Promise.allSettled([reader.cancel(reason), writer.abort(reason)]),
  };
}

function prepend(first: Uint8Array, reader: Reader): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      start: (controller) => controller.enqueue(first),
      async pull(controller) {
        const { done, value } = await reader.read();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    // Reading ahead could meet an error, which would discard the bytes that wait in the queue.
    { highWaterMark: 0 },
  );
}
