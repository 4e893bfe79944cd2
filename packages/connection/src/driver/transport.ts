import type { Sink } from '@x/message/writer';

/** Hears what happens on a transport. No call comes during a call to the transport. */
export interface TransportListener {
  onData(bytes: Uint8Array): void;
  /** The peer will send no more. */
  onEnd(): void;
  /** What `flushSoon` put off has backed the transport up. */
  onBackedUp?(): void;
  /** The transport is no longer backed up. */
  onDrain(): void;
  /** The transport is gone, other than by `destroy`. */
  onClose(error: unknown): void;
}

/** How much output is gathered before it is written unasked. */
const MAX_BATCH = 64 * 1024;

/**
 * A byte stream of any kind. Output is gathered until `flush`, because a write costs far more
 * than parsing and answering a request does.
 */
export abstract class Transport<Stream> implements Sink {
  /** What is being driven. */
  readonly stream: Stream;
  /** Whether the peer has yet to take what was written. `onDrain` follows. */
  isBackedUp = false;
  /** Sees each piece as it is written; a string is one character to a byte. */
  onWrite: ((piece: Uint8Array | string) => void) | undefined;
  #pieces: (Uint8Array | string)[] | undefined;
  #text = '';
  #size = 0;
  #onDrained: (() => void) | undefined;

  constructor(stream: Stream) {
    this.stream = stream;
  }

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
    if (this.#size >= MAX_BATCH) this.flush();
  }

  /** Writes what has been gathered. */
  flush(): void {
    if (this.#size === 0) return;
    const pieces = this.#pieces ?? [];
    if (this.#text !== '') pieces.push(this.#text);
    this.#pieces = undefined;
    this.#text = '';
    this.#size = 0;
    if (!this.writePieces(pieces)) this.isBackedUp = true;
  }

  /** As `flush`, but it may wait for a better moment in this turn of the event loop. */
  flushSoon(): void {
    this.flush();
  }

  /** Resolves when the transport is not backed up, or is gone. For one waiter at a time. */
  async drained(): Promise<void> {
    if (!this.isBackedUp) return;
    await new Promise<void>((resolve) => {
      this.#onDrained = resolve;
    });
  }

  /** Notes that nothing is waiting to be written, or ever will be. */
  protected noteDrained(): void {
    this.isBackedUp = false;
    this.#onDrained?.();
    this.#onDrained = undefined;
  }

  /** Starts reading, or passes what happens to another listener. */
  abstract listen(listener: TransportListener): void;
  /** Stops or goes on reading. */
  abstract setPaused(isPaused: boolean): void;
  /** Closes the outgoing direction, and calls back when all has been written. */
  abstract end(onFlushed: () => void): void;
  /** Closes both directions now. If `isFailure`, the peer should not take it for a clean end. */
  abstract destroy(isFailure?: boolean): void;
  /** Stops driving the stream, and returns it with `unread` as its first bytes. */
  abstract detach(unread: Uint8Array): Stream;
  /** Resolves when a stream that was detached is fit to be given to someone else. */
  whenDetached?(): Promise<void>;
  /** Returns bytes to a paused stream that could not take them back once it had ended. */
  putBack?(unread: Uint8Array): void;
  /** Says whether the stream should keep the process alive, where that can be said. */
  setKeepsAlive?(keepsAlive: boolean): void;
  /** Returns false if backed up. */
  protected abstract writePieces(pieces: readonly (Uint8Array | string)[]): boolean;
}
