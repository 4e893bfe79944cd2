import { concatBytes, encodeLatin1 } from '@x/headers/bytes';
import { nextTurn } from './time/deadline.js';
import { Transport } from './transport.js';

/** The two directions of a byte stream, as a Worker's socket or a Deno connection has them. */
export interface StreamPair {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
}

/** How many bytes may be on their way before the writer is held back. */
const MAX_UNWRITTEN = 64 * 1024;

/** A stream in memory can be always ready, so timers are given a turn after this many reads. */
const READS_PER_TURN = 1024;

function ignore(): void {}

function cut(): Error {
  return new Error('The connection was cut');
}

/** Drives a pair of web streams. */
export class StreamTransport extends Transport<StreamPair> {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  /** A read that is under way. */
  #read: Promise<ReadableStreamReadResult<Uint8Array>> | undefined;
  #isDetached = false;
  #unwritten = 0;
  #readCount = 0;

  constructor(stream: StreamPair) {
    super(stream);
    this.#reader = stream.readable.getReader();
    this.#writer = stream.writable.getWriter();
  }

  override get hasUnwritten(): boolean {
    return this.hasGathered || this.#unwritten > 0;
  }

  override end(onFlushed: () => void): void {
    this.flush();
    this.#writer.close().then(onFlushed, this.#onWriteError);
  }

  override destroy(isFailure = false): void {
    this.stop();
    this.#reader.cancel().catch(ignore);
    const isClean = !this.#isDetached && !isFailure && !this.hasUnwritten;
    const output = this.#isDetached ? this.stream.writable : this.#writer;
    (isClean ? output.close() : output.abort(cut())).catch(ignore);
  }

  override detach(unread: Uint8Array): StreamPair {
    this.flush();
    this.stop();
    this.#isDetached = true;
    this.#writer.releaseLock();
    const reader = this.#reader;
    let read = this.#read;
    const readable = new ReadableStream<Uint8Array>(
      {
        start(controller) {
          if (unread.length > 0) controller.enqueue(unread);
        },
        async pull(controller) {
          const { done, value } = await (read ?? reader.read());
          read = undefined;
          if (done) controller.close();
          else controller.enqueue(value);
        },
        cancel: (reason) => reader.cancel(reason),
      },
      { highWaterMark: 0 },
    );
    return { readable, writable: this.stream.writable };
  }

  /** @internal */
  protected override start(): void {
    this.#writer.closed.catch(this.#onWriteError);
    this.#readMore();
  }

  /** @internal */
  protected override followPause(): void {
    this.#readMore();
  }

  /** @internal */
  protected override writeOut(output: string | readonly (Uint8Array | string)[]): boolean {
    // Always a new array: a byte stream at the other end takes its memory for its own.
    const bytes = concatBytes(
      (typeof output === 'string' ? [output] : output).map((piece) =>
        typeof piece === 'string' ? encodeLatin1(piece) : piece,
      ),
    );
    const { length } = bytes;
    this.#unwritten += length;
    this.#writer.write(bytes).then(() => {
      this.#unwritten -= length;
      if (this.isBackedUp && this.#unwritten < MAX_UNWRITTEN) this.noteDrain();
    }, this.#onWriteError);
    return this.#unwritten < MAX_UNWRITTEN;
  }

  #readMore(): void {
    if (this.#read || this.isPaused || this.hasEnded || !this.listener) return;
    this.#read =
      ++this.#readCount % READS_PER_TURN === 0
        ? nextTurn().then(() => this.#reader.read())
        : this.#reader.read();
    this.#read
      .then(({ done, value }) => {
        this.#read = undefined;
        if (done) this.noteEnd();
        else this.noteData(value);
        this.#readMore();
      })
      .catch((error: unknown) => this.noteLoss(error ?? cut()));
  }

  readonly #onWriteError = (error: unknown): void => this.noteWriteError(error ?? cut());
}
