import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { LONG_LIVED } from './caller.js';

/** @import { Stage } from './stage.js' */

/** A finalizer can hold an object for one more collection, and a socket closes in its own time. */
const ROUNDS = 20;

/**
 * A line for each thing that outlives the scripts that have ended.
 * @param {Stage['watched']} watched
 */
export async function leaksOf(watched) {
  if (!globalThis.gc) throw new Error('Run Node with --expose-gc');
  /** @type {string[]} */
  let kept = [];
  for (let round = 0; round < ROUNDS; round++) {
    await setTimeout(round * 5);
    globalThis.gc();
    const names = watched.filter(({ reference }) => reference.deref()).map(({ name }) => name);
    kept = [
      ...names,
      ...process.getActiveResourcesInfo().filter((name) => /^TCP|^Timeout/.test(name)),
      ...getEventListeners(LONG_LIVED, 'abort').map(() => 'a listener on a long-lived signal'),
    ];
    if (kept.length === 0) break;
  }
  return [...new Set(kept)].map((name) => `leak: ${name} is still held`);
}
