// `stream` and `pipeline`: `request`, joined to the caller's streams.
import { Duplex, PassThrough, type Readable } from 'node:stream';
import { finished, pipeline as pipe } from 'node:stream/promises';
import { abortedError, undiciError } from '../errors.js';
import type { CallOptions, Dispatcher, ResponseData, SinkFactory, StreamData } from '../types.js';
import { request } from './calls.js';

/** Writes the body of the response to the stream that `factory` makes. */
export async function stream<Opaque>(
  dispatcher: Dispatcher,
  options: CallOptions<Opaque>,
  factory: SinkFactory<Opaque>,
): Promise<StreamData<Opaque>> {
  if (typeof factory !== 'function') throw undiciError('argument', 'factory must be a function');
  const { body, trailers, ...head } = await request(dispatcher, options);
  try {
    const sink = factory(head);
    if (typeof sink?.write !== 'function') {
      throw undiciError('returnValue', 'factory must return a Writable');
    }
    await pipe(body, sink);
  } finally {
    body.destroy();
  }
  return { trailers, opaque: head.opaque };
}

/** A stream that takes the body of the request, and gives what `handler` makes of the response. */
export function pipeline<Opaque>(
  dispatcher: Dispatcher,
  options: CallOptions<Opaque>,
  handler: (response: ResponseData<Opaque>) => Readable,
): Duplex {
  const upload = new PassThrough();
  const owned: Readable[] = [upload];
  let output: Readable | undefined;
  let abort: ((reason: Error) => void) | undefined;
  let onWritten: (() => void) | undefined;

  const duplex = new Duplex({
    readableObjectMode: options?.objectMode ?? false,
    read: () => output?.resume(),
    write(chunk, _encoding, done) {
      if (upload.destroyed || upload.write(chunk)) done();
      else onWritten = done;
    },
    final(done) {
      upload.end();
      done();
    },
    destroy(error, done) {
      abort?.(error ?? abortedError());
      // After a clean end, the upload may still hold bytes that it has accepted.
      if (error || !upload.writableEnded) for (const each of owned) each.destroy();
      done(error);
    },
  });

  // A server that answers early ends the upload, but the response must still be read.
  const writeOn = (): void => {
    const done = onWritten;
    onWritten = undefined;
    done?.();
  };
  upload.on('drain', writeOn).on('close', writeOn);

  async function run(): Promise<void> {
    const onStart = (stop: (reason: Error) => void): void => {
      abort = stop;
    };
    const response = await request(dispatcher, { ...options, body: upload }, onStart);
    owned.push(response.body);
    output = handler(response);
    if (typeof output?.on !== 'function') {
      throw undiciError('returnValue', 'handler must return a Readable');
    }
    owned.push(output);
    output.on('data', (chunk) => duplex.push(chunk) || output?.pause());
    // `pipe` passes no error on, so a handler's stream may never hear that the body failed.
    response.body.on('error', (error) => duplex.destroy(error));
    await finished(output, { writable: false });
    duplex.push(null);
  }

  run().catch((error) => duplex.destroy(error));
  return duplex;
}
