import { setImmediate, setTimeout } from 'node:timers/promises';

/** @import { Pause } from './types.js' */

/**
 * Waits as a script says.
 * @param {Pause} pause
 */
export async function wait(pause) {
  if (pause === 'microtasks') for (let count = 0; count < 8; count++) await undefined;
  else if (pause === 'turn') await setImmediate();
  else if (pause !== 'none') await setTimeout(pause);
}

/**
 * A function that gives each member in turn, and then starts again.
 * @template Member
 * @param {readonly Member[]} list
 */
export function cycle(list) {
  let count = 0;
  return () => list[count++ % list.length];
}

/**
 * Resolves once the signal has aborted.
 * @param {AbortSignal} signal
 */
export function aborted(signal) {
  return new Promise((resolve) => {
    if (signal.aborted) resolve(undefined);
    else signal.addEventListener('abort', resolve, { once: true });
  });
}
