import { runScript, withServers } from '../children.js';

/** @import { Suite } from '../rows.js' */

/**
 * `@x/parser-compat` beside http-parser-js, both through the same interface.
 * @returns {Suite}
 */
export async function* compat() {
  yield* await runScript('compat/speed.js');
}

/**
 * Node's `fetch` on our dispatcher, beside the same `fetch` on its own.
 * @returns {Suite}
 */
export async function* dispatcher() {
  /** @type {number[]} */
  const [ours, theirs] = await withServers(['h1kit'], ([{ url }]) =>
    runScript('network/client-speed.js', ['dispatcher', url]),
  );
  const facts = { work: "Node's `fetch` with `createDispatcher`", peer: 'its own dispatcher' };
  yield { ...facts, unit: 'req/s', ours, theirs, ratio: ours / theirs, target: 1 };
}
