// Runs a body through one decoder. Two loops work beside the generator that hands out the result:
//
//   body -> write() -> decoder -> read() -> queue -> caller
//
// Both wait while the queue holds anything, which is the backpressure.
import { HttpError } from '@x/headers';
import { concatBytes } from '@x/headers/bytes';
import { type ParseContext, quote } from '@x/headers/reader';
import { BYTES_FOLLOW, CUT_OFF } from './signatures.js';

/**
 * Makes a stream that undoes one coding, such as a `DecompressionStream`. It is shown the first
 * bytes of the body, two or more if there are that many, and will be sent those too.
 */
export type ContentDecoder = (firstBytes: Uint8Array) => {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array<ArrayBuffer>>;
};

/** One coding to undo. */
export interface Step {
  readonly coding: string;
  readonly streams: ReturnType<ContentDecoder>;
  /** Whether the streams are the runtime's `DecompressionStream`. */
  readonly isBuiltIn: boolean;
}

type Piece = Uint8Array<ArrayBuffer>;
type Pieces = AsyncGenerator<Piece, undefined>;
type Failure = { readonly error: unknown };

/** A decompressor may expand all it is given before any is read, by a thousand times for gzip. */
const MAX_WRITE = 8 * 1024;
const FIRST_BYTES = 2;
/** Node 20 ignores what follows a compressed stream, and would go on doing so without end. */
const MAX_SWALLOWED = 256 * 1024;

/** Copies a body into short pieces, of which the first is long enough to tell its format by. */
async function* shortPieces(source: AsyncIterator<Uint8Array>): Pieces {
  let held: Piece | undefined = new Uint8Array(0);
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

/** Decodes a body under a cap. `begin` is shown its first bytes. An empty body stays empty. */
export async function* decodeThrough(
  body: AsyncIterable<Uint8Array>,
  begin: (firstBytes: Uint8Array) => Step,
  maxSize: number,
  context: ParseContext,
): AsyncGenerator<Uint8Array, void> {
  const source = body[Symbol.asyncIterator]();
  const pieces = shortPieces(source);
  let decoding: Decoding | undefined;
  try {
    const first = await pieces.next();
    if (first.done) return;
    decoding = new Decoding(begin(first.value), maxSize, context);
    yield* decoding.run(first.value, pieces);
  } finally {
    decoding?.stop();
    // Not awaited: a generator does not return while it waits for a piece.
    Promise.resolve(source.return?.()).catch(ignore);
  }
}

class Decoding {
  readonly #step: Step;
  readonly #maxSize: number;
  readonly #context: ParseContext;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #queue: Piece[] = [];
  #input: 'flowing' | 'ended' | 'closed' = 'flowing';
  #isOver = false;
  /** How much the decoder has taken since it last gave anything. */
  #swallowed = 0;
  #bodyFailure: Failure | undefined;
  #decoderFailure: Failure | undefined;
  #waiters: (() => void)[] = [];

  constructor(step: Step, maxSize: number, context: ParseContext) {
    this.#step = step;
    this.#maxSize = maxSize;
    this.#context = context;
    this.#reader = step.streams.readable.getReader();
  }

  async *run(first: Piece, rest: Pieces): AsyncGenerator<Piece, void> {
    const queue = this.#queue;
    const fail = (error: unknown): void => {
      this.#decoderFailure ??= { error };
      this.stop();
    };
    const written = this.#write(first, rest).catch(fail);
    this.#read().then(() => this.stop(), fail);
    for (;;) {
      while (queue.length === 0 && !this.#isOver) await this.#change();
      if (queue.length === 0) break;
      // The piece stays in the queue until the caller asks for the next.
      yield queue[0];
      queue.shift();
      this.#announce();
    }
    if (this.#decoderFailure === undefined) await written;
    if (this.#bodyFailure) throw this.#bodyFailure.error;
    if (this.#decoderFailure) this.#judge(this.#decoderFailure.error);
  }

  stop(): void {
    this.#isOver = true;
    this.#reader.cancel().catch(ignore);
    this.#announce();
  }

  // Not `pipeTo`: the decompressors of Node 20 give thousands of pieces before they push back.
  async #write(first: Piece, rest: Pieces): Promise<void> {
    const { streams, isBuiltIn } = this.#step;
    const writer = streams.writable.getWriter();
    const noteFailure = (error: unknown): undefined => {
      this.#bodyFailure = { error };
    };
    for (
      let piece: Piece | undefined = first;
      piece;
      piece = (await rest.next().catch(noteFailure))?.value
    ) {
      while (this.#queue.length > 0 && !this.#isOver) await this.#change();
      this.#swallowed += piece.length;
      // A plug-in may well hold the whole body before it gives any.
      if (this.#isOver || (isBuiltIn && this.#swallowed > MAX_SWALLOWED)) {
        throw new Error('Other bytes follow the compressed ones');
      }
      await writer.write(piece);
    }
    this.#input = 'ended';
    this.#announce();
    if (isBuiltIn) await this.#readQueued();
    this.#input = 'closed';
    // If the body was cut off, the readable side says so.
    writer.close().catch(ignore);
  }

  /** Waits while `#read` takes what a browser has queued, at a few microtasks for each piece. */
  async #readQueued(): Promise<void> {
    for (let idleTurns = 0; idleTurns < 8; idleTurns++) {
      const { length } = this.#queue;
      await undefined;
      if (this.#queue.length !== length) idleTurns = 0;
    }
  }

  async #read(): Promise<void> {
    for (let size = 0; ; ) {
      // A `DecompressionStream` that fails drops what was not read, so its last output is not
      // held back. That is bounded by how much it can expand the little that it has taken.
      const mayWait = (): boolean => this.#input === 'flowing' || !this.#step.isBuiltIn;
      while (this.#queue.length > 1 && !this.#isOver && mayWait()) await this.#change();
      const { done, value } = await this.#reader.read();
      if (done) return;
      this.#swallowed = 0;
      const room = this.#maxSize - size;
      size += value.length;
      // A decoder's pieces may be views of memory that it still works in.
      if (room > 0 && value.length > 0) this.#queue.push(new Uint8Array(value.subarray(0, room)));
      this.#announce();
      if (size > this.#maxSize) {
        const message = `The decoded body is longer than the limit of ${this.#maxSize} bytes`;
        throw this.#context.error('MessageTooLong', message, 0);
      }
    }
  }

  /** Throws for what stopped the decoder, unless that is tolerated. */
  #judge(cause: unknown): void {
    const { code } = Object(cause);
    if (code === 'MessageTooLong') throw cause;
    const { coding, isBuiltIn } = this.#step;
    const subject = `The ${quote(coding)} data of the body`;
    // Outside Node, errors have no code. One that answers the close is a cut, or in Deno a bad sum.
    if (code === CUT_OFF || (code === undefined && isBuiltIn && this.#input === 'closed')) {
      this.#context.tolerate('unfinishedCoding', 'BadContentEncoding', `${subject} is cut off`, 0);
    } else if (code === BYTES_FOLLOW) {
      const message = `${subject} is followed by other bytes`;
      this.#context.tolerate('bytesAfterCoding', 'BadContentEncoding', message, 0);
    } else {
      const message = `${subject} is damaged${isBuiltIn ? ', or followed by other bytes' : ''}`;
      throw new HttpError('BadContentEncoding', message, { section: 'body', cause });
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  #announce(): void {
    for (const wake of this.#waiters.splice(0)) wake();
  }
}

function ignore(): void {}
