import { Deadline } from './time/deadline.js';

/** Hears what happens on a transport. No call comes during a call to the transport. */
export interface TransportListener {
  /** A few calls may still come after a pause. */
  onData(bytes: Uint8Array): void;
  /** The peer will send no more, and has said so in good order. It may still be reading. */
  onEnd(): void;
  /** The transport is no longer backed up. */
  onDrain(): void;
  /** Nothing more can be written. What the peer has sent still comes, and then `onClose`. */
  onWriteError?(error: unknown): void;
  /** The transport is gone, other than by `destroy`. Every byte received has been given first. */
  onClose(error: unknown): void;
}

/** How much output is gathered before it is written unasked. */
const MAX_BATCH = 64 * 1024;

/** How many milliseconds of silence end the reading, once writing has failed. */
const LAST_WORDS = 250;

/**
 * A byte stream of any kind. Output is gathered until `flush`, because a write costs far more
 * than parsing and answering a request does.
 */
export abstract class Transport<Stream> {
  /** What is being driven. */
  readonly stream: Stream;
  /** Whether the peer has yet to take what was written. `onDrain` or `onClose` follows. */
  isBackedUp = false;
  /** Sees each piece as it is written; a string is one character to a byte. */
  onWrite: ((piece: Uint8Array | string) => void) | undefined;
  /** @internal Absent before `listen`, and once the stream is closed or detached. */
  protected listener: TransportListener | undefined;
  /** @internal */
  protected isPaused = false;
  /** @internal */
  protected hasEnded = false;
  /** @internal */
  protected writeFailure: { readonly error: unknown } | undefined;
  #lastWords: Deadline | undefined;
  #pieces: (Uint8Array | string)[] | undefined;
  #text = '';
  #size = 0;
  #onDrained: (() => void) | undefined;

  constructor(stream: Stream) {
    this.stream = stream;
  }

  /** Starts reading, or passes what happens to another listener. */
  listen(listener: TransportListener): void {
    const isFirst = this.listener === undefined;
    this.listener = listener;
    if (isFirst) this.start();
  }

  /** Stops or goes on reading. */
  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.#awaitLastWords();
    this.followPause();
  }

  /** Adds to the output. A string is one character to a byte. An array must not change afterwards. */
  write(piece: Uint8Array | string): void {
    this.onWrite?.(piece);
    if (typeof piece === 'string') {
      this.#text += piece;
    } else {
      this.#pieces ??= [];
      if (this.#text !== '') this.#pieces.push(this.#text);
      this.#pieces.push(piece);
      this.#text = '';
    }
    this.#size += piece.length;
    // Text after an array is most often the end of its chunk, and saves a write by going with it.
    if (this.#size >= MAX_BATCH && typeof piece === 'string') this.flush();
  }

  /** Writes what has been gathered. */
  flush(): void {
    if (this.#size === 0) return;
    const pieces = this.#pieces;
    const text = this.#text;
    this.#pieces = undefined;
    this.#text = '';
    this.#size = 0;
    if (this.writeFailure) return;
    if (text !== '') pieces?.push(text);
    if (!this.writeOut(pieces ?? text)) this.isBackedUp = true;
  }

  /** As `flush`, but text may wait for a better moment in this turn of the event loop. */
  flushSoon(): void {
    if (this.#size > 0 && (this.#pieces !== undefined || !this.putOffFlush())) this.flush();
  }

  /** Resolves when the transport is not backed up, or is gone. For one waiter at a time. */
  async drained(): Promise<void> {
    if (!this.isBackedUp) return;
    await new Promise<void>((resolve) => {
      this.#onDrained = resolve;
    });
  }

  /** Whether some of the output has yet to reach the system, or the stream's sink. */
  abstract get hasUnwritten(): boolean;
  /**
   * Closes the outgoing direction, and calls back when all has been written. If `isFailure`, TLS
   * sends no closure alert: it closes altogether once all is written, and `onClose` follows.
   */
  abstract end(onFlushed: () => void, isFailure?: boolean): void;
  /** Closes both directions now. If `isFailure`, or output is lost, the peer sees no clean end. */
  abstract destroy(isFailure?: boolean): void;
  /** Stops driving the stream, and returns it with `unread` as its first bytes. */
  abstract detach(unread: Uint8Array): Stream;
  /** Returns bytes to a paused stream that could not take them back once it had ended. */
  putBack?(unread: Uint8Array): void;
  /** Says whether the stream should keep the process alive, where that can be said. */
  setKeepsAlive?(keepsAlive: boolean): void;

  /** A subclass that returns true has undertaken to call `flush` later. */
  protected putOffFlush(): boolean {
    return false;
  }

  /** @internal */
  protected abstract start(): void;
  /** @internal */
  protected abstract followPause(): void;
  /** @internal Returns false if backed up. */
  protected abstract writeOut(output: string | readonly (Uint8Array | string)[]): boolean;

  /** @internal */
  protected noteData(bytes: Uint8Array): void {
    this.listener?.onData(bytes);
    this.#awaitLastWords();
  }

  /** @internal */
  protected noteEnd(): void {
    this.hasEnded = true;
    this.listener?.onEnd();
    if (this.writeFailure) this.noteLoss(this.writeFailure.error);
  }

  /** @internal */
  protected noteDrain(): void {
    if (this.writeFailure) return;
    this.#releaseWriter();
    this.listener?.onDrain();
  }

  /** @internal A peer that has stopped reading may have said why, as in a 413, so reading goes on. */
  protected noteWriteError(error: unknown): void {
    if (this.writeFailure || this.listener === undefined) return;
    this.writeFailure = { error };
    this.isBackedUp = true;
    this.#lastWords = new Deadline(() => this.noteLoss(error));
    queueMicrotask(() => {
      this.listener?.onWriteError?.(error);
      if (this.hasEnded) this.noteLoss(error);
      else this.#awaitLastWords();
    });
  }

  /** @internal */
  protected noteLoss(error: unknown): void {
    const { listener } = this;
    if (listener === undefined) return;
    this.destroy(true);
    listener.onClose(error);
  }

  /** @internal Lets go of the listener and of any waiter. */
  protected stop(): void {
    this.listener = undefined;
    this.#lastWords?.clear();
    this.#releaseWriter();
  }

  /** @internal */
  protected get hasGathered(): boolean {
    return this.#size > 0;
  }

  #releaseWriter(): void {
    this.isBackedUp = false;
    this.#onDrained?.();
    this.#onDrained = undefined;
  }

  #awaitLastWords(): void {
    if (this.listener) this.#lastWords?.set(this.isPaused ? Infinity : LAST_WORDS);
  }
}
