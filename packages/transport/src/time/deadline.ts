import { captureContext } from '../context.js';

/** A timer outlives the request that set it, and must not keep that request's async context. */
const inFirstContext = /* @__PURE__ */ captureContext();

/** The longest delay that `setTimeout` takes. */
const MAX_DELAY = 2 ** 31 - 1;

/**
 * After a long task, timers run before I/O, though what is awaited may have come long ago. So a
 * timer that is this many milliseconds late waits as long again, once.
 */
const GRACE = 10;

/**
 * A timer that is cheap to move, and knows what it waits for. A busy connection moves its deadline
 * with every request, so the real timer is left to ring early and is only then set again.
 */
export class Deadline<Wait = undefined> {
  readonly #onExpiry: (wait: Wait) => void;
  #wait: Wait | undefined;
  #hasProgressed = false;
  #due = Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;
  #hasHadGrace = false;
  #keepsAlive = true;

  constructor(onExpiry: (wait: Wait) => void) {
    this.#onExpiry = onExpiry;
  }

  /** What it was last set for, until it expires or is cleared. */
  get wait(): Wait | undefined {
    return this.#wait;
  }

  /** Expires after `delay` milliseconds, or never for `Infinity`, in place of any earlier setting. */
  set(delay: number, wait?: Wait): void {
    this.#wait = wait;
    this.#hasProgressed = false;
    this.#hasHadGrace = false;
    this.#due = delay === Infinity ? Infinity : performance.now() + delay;
    if (this.#due < this.#timerDue) this.#arm(delay);
  }

  /** As `set`, but the clock runs on if it is waiting for the same thing and has seen no progress. */
  waitFor(wait: Wait, delay: number): void {
    if (wait !== this.#wait || this.#hasProgressed) this.set(delay, wait);
  }

  /** Makes the next `waitFor` start the clock again. If `wait` is given, only while that is awaited. */
  noteProgress(wait?: Wait): void {
    if (wait === undefined || wait === this.#wait) this.#hasProgressed = true;
  }

  /** Leaves no timer behind. */
  clear(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#wait = undefined;
    this.#due = Infinity;
    this.#timerDue = Infinity;
  }

  /** Says whether the timer should keep the process alive, where that can be said. */
  setKeepsAlive(keepsAlive: boolean): void {
    this.#keepsAlive = keepsAlive;
    const timer = this.#timer as { ref?(): void; unref?(): void } | undefined;
    if (keepsAlive) timer?.ref?.();
    else timer?.unref?.();
  }

  #arm(delay: number): void {
    clearTimeout(this.#timer);
    this.#timerDue = this.#due;
    const rounded = Math.min(Math.ceil(Math.max(delay, 0)), MAX_DELAY);
    this.#timer = inFirstContext(() => setTimeout(() => this.#ring(), rounded));
    if (!this.#keepsAlive) this.setKeepsAlive(false);
  }

  #ring(): void {
    this.#timer = undefined;
    this.#timerDue = Infinity;
    const left = this.#due - performance.now();
    if (left <= -GRACE && !this.#hasHadGrace) {
      this.#hasHadGrace = true;
      this.#due = performance.now() + GRACE;
      this.#arm(GRACE);
    } else if (left <= 0) {
      const wait = this.#wait as Wait;
      this.clear();
      this.#onExpiry(wait);
    } else if (left !== Infinity) {
      this.#arm(left);
    }
  }
}

/** Lets timers and I/O have a turn. */
export function nextTurn(): Promise<void> {
  // A timer would idle for a millisecond.
  return new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(() => resolve()));
}
