import { HttpError } from '@x/headers';
import { concatBytes } from '@x/headers/bytes';
import { quote } from '@x/headers/errors';

/**
 * Makes a stream that undoes one coding, such as a `DecompressionStream`. It is shown the first
 * bytes of the body, two or more if there are that many, and will be sent those too.
 */
export type ContentDecoder = (firstBytes: Uint8Array) => {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array<ArrayBuffer>>;
};

/** A decompressor may expand all it is given before any is read, by a thousand times for gzip. */
const MAX_WRITE = 8 * 1024;
const FIRST_BYTES = 2;

/** Copies a body into short pieces, of which the first is long enough to tell its format by. */
async function* shortPieces(
  source: AsyncIterator<Uint8Array>,
): AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> {
  let held: Uint8Array<ArrayBuffer> | undefined = new Uint8Array(0);
  for (let next = await source.next(); !next.done; next = await source.next()) {
    let piece = next.value;
    if (held !== undefined) {
      if (held.length > 0) piece = concatBytes([held, piece]);
      held = piece.length < FIRST_BYTES ? new Uint8Array(piece) : undefined;
      if (held !== undefined) continue;
    }
    for (let at = 0; at < piece.length; at += MAX_WRITE) {
      yield new Uint8Array(piece.subarray(at, at + MAX_WRITE));
    }
  }
  if (held?.length) yield held;
}

/** One coding to undo. */
export interface Step {
  readonly coding: string;
  readonly decoder: ContentDecoder;
  /** The most that the decoder may give. */
  readonly maxSize: number;
  /** The most that it may take while it gives nothing. */
  readonly maxSwallowed: number;
}

/** Runs a body through one decoder, with backpressure and under a cap. An empty body stays empty. */
export async function* decodeThrough(
  body: AsyncIterable<Uint8Array>,
  { coding, decoder, maxSize, maxSwallowed }: Step,
): AsyncGenerator<Uint8Array, void> {
  const source = body[Symbol.asyncIterator]();
  const pieces = shortPieces(source);
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let failure: { readonly error: unknown } | undefined;
  /** Whether the decoder has output that has not been asked for. */
  let isAhead = false;
  let isOver = false;
  let swallowed = 0;
  let wake = ignore;

  function refusal(cause?: unknown): HttpError {
    const message = `The body is not valid ${quote(coding)}: it is damaged, cut off or followed by other bytes`;
    return new HttpError('BadContentEncoding', message, { section: 'body', cause });
  }

  function stop(error: unknown): undefined {
    failure ??= { error };
    reader?.cancel().catch(ignore);
  }

  // Not `pipeTo`: the decompressors of Node 20 give thousands of pieces before they push back.
  async function pump(first: Uint8Array<ArrayBuffer>, writer: WritableStreamDefaultWriter) {
    for (let piece: typeof first | undefined = first; piece; piece = (await pieces.next()).value) {
      while (isAhead && !isOver) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      swallowed += piece.length;
      if (isOver || swallowed > maxSwallowed) throw refusal();
      await writer.write(piece).catch((cause: unknown) => Promise.reject(refusal(cause)));
    }
    // If the body was cut off, the readable side says so.
    writer.close().catch(ignore);
  }

  function readAhead(from: NonNullable<typeof reader>): Promise<Uint8Array | undefined> {
    isAhead = false;
    return from.read().then(
      ({ value }) => {
        isAhead = true;
        swallowed = 0;
        return value;
      },
      (cause: unknown) => stop(refusal(cause)),
    );
  }

  try {
    const first = await pieces.next();
    if (first.done) return;
    const { readable, writable } = decoder(first.value);
    reader = readable.getReader();
    const pumped = pump(first.value, writable.getWriter()).catch(stop);
    let next = readAhead(reader);
    let size = 0;
    for (let piece = await next; piece !== undefined; piece = await next) {
      size += piece.length;
      if (size > maxSize) {
        const message = `The decoded body is longer than the limit of ${maxSize} bytes`;
        throw new HttpError('MessageTooLong', message, { section: 'body' });
      }
      next = readAhead(reader);
      yield piece;
      wake();
    }
    isOver = true;
    wake();
    if (!failure) await pumped;
    if (failure) throw failure.error;
  } finally {
    isOver = true;
    wake();
    reader?.cancel().catch(ignore);
    // Not awaited: a generator does not return while it waits for a piece.
    Promise.resolve(source.return?.()).catch(ignore);
  }
}

function ignore(): void {}
