import { watchAbort } from './abort-watch.js';
import { Deadline } from './deadline.js';

/** Checks a `timeouts` option and fills its gaps. */
export function resolveTimeouts<Name extends string>(
  given: { readonly [Key in Name]?: number | undefined } | undefined,
  defaults: Readonly<Record<Name, number>>,
): Readonly<Record<Name, number>> {
  const timeouts: Record<Name, number> = { ...defaults };
  for (const [name, value] of Object.entries(given ?? {})) {
    if (!Object.hasOwn(defaults, name)) {
      throw new TypeError(`Unknown timeout "${name}"; use ${Object.keys(defaults).join(', ')}`);
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value > 0)) {
      throw new RangeError(
        `timeouts.${name} must be a number of milliseconds above 0, or Infinity`,
      );
    }
    timeouts[name as Name] = value;
  }
  return timeouts;
}

/** What ends a piece of work early. */
export interface DeadlineOptions {
  /** Milliseconds, or `Infinity`. */
  readonly timeout: number;
  /** Makes the error for when the time has passed. */
  readonly timedOut: () => unknown;
  readonly signal?: AbortSignal | null | undefined;
}

/**
 * Runs work until the time has passed or the signal aborts. Then it rejects at once, and aborts the
 * signal that the work was given. It leaves no timer or listener behind.
 */
export async function withDeadline<Result>(
  { timeout, timedOut, signal }: DeadlineOptions,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const deadline = new Deadline(() => controller.abort(timedOut()));
  deadline.set(timeout);
  const unwatch = signal && watchAbort(signal, (reason) => controller.abort(reason));
  try {
    return await new Promise((resolve, reject) => {
      controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
      work(controller.signal).then(resolve, reject);
    });
  } finally {
    deadline.clear();
    unwatch?.();
  }
}

/** Waits for a graceful close, and calls `force` if that takes more than `timeout` milliseconds. */
export async function closeWithin(
  close: () => Promise<void>,
  force: () => void,
  timeout = 10_000,
): Promise<void> {
  if (!(timeout >= 0)) throw new RangeError('timeout must be 0 or more milliseconds');
  const deadline = new Deadline(force);
  deadline.set(timeout);
  await close().finally(() => deadline.clear());
}
