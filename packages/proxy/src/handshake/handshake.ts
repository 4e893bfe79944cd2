import { concatBytes, toBytes } from '@x/headers/bytes';

/** What the handshakes share: bytes in, bytes out, and no I/O. */
export abstract class Handshake<Result> {
  #due: Uint8Array<ArrayBuffer> | undefined;
  #wasRequested = false;
  #isOpen = false;
  #failure: unknown;

  /** How many of the bytes fed so far belong to the handshake, and not to what follows it. */
  abstract get bytesConsumed(): number;

  /** What to send now: at the start, and after each `feed`. It is empty if nothing is due. */
  request(): Uint8Array<ArrayBuffer> {
    this.#wasRequested = true;
    return this.#due ?? new Uint8Array(0);
  }

  /**
   * Reads the next bytes from the proxy, and gives `undefined` until the tunnel is open. A refusal
   * or a bad reply throws `ProxyError`, now and from then on. The bytes may be reused afterwards.
   */
  feed(bytes: Uint8Array): Result | undefined {
    if (this.#isOpen) throw new TypeError('feed() was called after the tunnel opened');
    if (typeof bytes === 'string') throw new TypeError('Expected a Uint8Array, but got String');
    const input = toBytes(bytes);
    if (this.#wasRequested) this.#due = undefined;
    this.#wasRequested = false;
    const result = this.#attempt(() => this.read(input));
    this.#isOpen = result !== undefined;
    return result;
  }

  /** Says that the proxy has closed, which throws `ProxyError` unless the tunnel is open. */
  finish(): void {
    if (this.#isOpen) return;
    this.#attempt(() => {
      throw this.cutOff();
    });
  }

  /** @internal Makes bytes due, and gives them up. */
  protected send(bytes: Uint8Array<ArrayBuffer>): void {
    this.#due = this.#due ? concatBytes([this.#due, bytes]) : bytes;
  }

  /** @internal */
  protected abstract read(bytes: Uint8Array): Result | undefined;

  /** @internal The error for a reply that ends here. */
  protected abstract cutOff(): Error;

  #attempt<T>(step: () => T): T {
    if (this.#failure !== undefined) throw this.#failure;
    try {
      return step();
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }
}
