import { Deadline } from '@x/transport';

/** How often it looks up, to see that the process is not blocked. */
const BEAT = 500;
/** A beat that is later than this was held up. */
const SLACK = 100;

/**
 * Counts the time for which nobody read a connection, because its reader was slow or the process
 * was blocked. A server's idle clock starts when it writes a response, not when we read it.
 */
export class LagMeter {
  readonly #beat = new Deadline(() => this.#onBeat());
  #lag = 0;
  /** From this moment on, the connection counts as unread. */
  #watchedUntil = Infinity;
  #isPaused = false;

  constructor() {
    this.#beat.setKeepsAlive(false);
  }

  /** Starts on an exchange. */
  start(now: number): void {
    this.#lag = 0;
    this.#isPaused = false;
    this.#watch(now);
  }

  /** Notes whether reading has stopped for the sake of the reader. */
  setPaused(isPaused: boolean): void {
    if (isPaused === this.#isPaused) return;
    const now = Date.now();
    this.#lag = this.#lagAt(now);
    this.#isPaused = isPaused;
    this.#watch(now);
  }

  /** Ends the exchange, and says how many milliseconds its last bytes may have waited. */
  finish(now: number): number {
    this.#beat.set(Infinity);
    return this.#lagAt(now);
  }

  /** Leaves no timer behind. */
  stop(): void {
    this.#beat.clear();
  }

  #lagAt(now: number): number {
    return this.#lag + Math.max(0, now - this.#watchedUntil);
  }

  #watch(now: number): void {
    this.#watchedUntil = this.#isPaused ? now : now + BEAT;
    this.#beat.set(this.#isPaused ? Infinity : BEAT);
  }

  #onBeat(): void {
    const now = Date.now();
    // After a whole beat of reading, nothing old can be left.
    this.#lag = now - this.#watchedUntil < SLACK ? 0 : this.#lagAt(now);
    this.#watch(now);
  }
}
