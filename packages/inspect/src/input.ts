import { concatBytes, decodeLatin1, toBytes } from '@x/headers/bytes';

/** Larger pieces are cut, so that little is queued before it is handed on. */
const MAX_PIECE_SIZE = 64 * 1024;
/** How long a look ahead waits for a live pipe, in milliseconds, before it makes do. */
const PATIENCE = 250;

/** Bytes in pieces, with a way to look ahead that does not hang on a live pipe. */
export class Input implements AsyncIterable<Uint8Array> {
  readonly #pieces: AsyncIterator<Uint8Array>;
  /** What has been read and not yet taken. */
  #held: Uint8Array = new Uint8Array(0);
  #pending: Promise<IteratorResult<Uint8Array>> | undefined;
  #hasStalled = false;
  #hasEnded = false;

  constructor(pieces: AsyncIterable<Uint8Array>) {
    this.#pieces = pieces[Symbol.asyncIterator]();
  }

  /** The input itself if it is one already. */
  static from(pieces: AsyncIterable<Uint8Array>): Input {
    return pieces instanceof Input ? pieces : new Input(pieces);
  }

  /** The next piece, or `undefined` at the end. It is borrowed until the next call. */
  async take(): Promise<Uint8Array | undefined> {
    while (this.#held.length === 0) {
      const piece = await this.#read();
      if (piece === undefined) return undefined;
      this.#held = piece;
    }
    const piece = this.#held.subarray(0, MAX_PIECE_SIZE);
    this.#held = this.#held.subarray(piece.length);
    return piece;
  }

  /** Whether `take` would settle soon. Once it is not so, it stays so until a piece has come. */
  async isReady(): Promise<boolean> {
    return this.#held.length > 0 || this.#arrivesSoon();
  }

  /** The first 64 KiB, one byte to a character. It stops early if `isEnough` and the input stalls. */
  async start(isEnough: (start: string) => boolean): Promise<string> {
    const pieces: Uint8Array[] = [new Uint8Array(this.#held)];
    let text = decodeLatin1(this.#held.subarray(0, MAX_PIECE_SIZE));
    while (text.length < MAX_PIECE_SIZE && ((await this.#arrivesSoon()) || !isEnough(text))) {
      // A failure stays pending, so that what came before it is read first.
      const piece = await this.#read().catch((error: unknown) => {
        if (text === '') throw error;
        return undefined;
      });
      if (piece === undefined) break;
      text += decodeLatin1(piece.subarray(0, MAX_PIECE_SIZE - text.length));
      pieces.push(text.length < MAX_PIECE_SIZE ? new Uint8Array(piece) : piece);
    }
    this.#held = pieces.length === 2 && pieces[0].length === 0 ? pieces[1] : concatBytes(pieces);
    return text;
  }

  /** Lets the source go, without waiting for a read that may never settle. */
  async close(): Promise<void> {
    const closing = this.#pieces.return?.();
    if (this.#pending === undefined) await closing;
    else closing?.catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for (let piece = await this.take(); piece; piece = await this.take()) yield piece;
  }

  async #read(): Promise<Uint8Array | undefined> {
    if (this.#hasEnded) return undefined;
    this.#pending ??= this.#pieces.next();
    const { done, value } = await this.#pending;
    this.#pending = undefined;
    this.#hasStalled = false;
    this.#hasEnded = done === true;
    return done ? undefined : toBytes(value);
  }

  async #arrivesSoon(): Promise<boolean> {
    if (this.#hasEnded) return true;
    if (this.#hasStalled) return false;
    this.#pending ??= this.#pieces.next();
    const pending = this.#pending;
    let timer: ReturnType<typeof setTimeout> | undefined;
    this.#hasStalled = await new Promise<boolean>((settle) => {
      // The second timer lets a read finish that was due while the thread was busy.
      timer = setTimeout(() => {
        timer = setTimeout(settle, PATIENCE / 5, true);
      }, PATIENCE);
      // A failure is left for the next read, so that what came before it is handed on first.
      pending.then(
        () => settle(false),
        () => settle(true),
      );
    });
    clearTimeout(timer);
    return !this.#hasStalled;
  }
}
