import { runScript, withServers } from '../children.js';

/** @import { Comparison, Suite } from '../rows.js' */

/** @typedef {Pick<Comparison, 'work' | 'peer' | 'target'>} Facts */

const MEGABYTE = 1e6;

/**
 * @param {Facts} facts
 * @param {readonly number[]} rates Ours, then the peer's.
 * @returns {Comparison}
 */
function rateRow(facts, [ours, theirs]) {
  return { ...facts, unit: 'req/s', ours, theirs, ratio: ours / theirs };
}

/**
 * Clients, against one and the same server.
 * @returns {Suite}
 */
export async function* client() {
  for (const [mode, peer, target] of /** @type {const} */ ([
    ['request', "undici's `request`", 1.7],
    ['fetch', "Node's `fetch`", 1.5],
  ])) {
    /** @type {number[]} */
    const rates = await withServers(['h1kit'], ([{ url }]) =>
      runScript('network/client-speed.js', [mode, url]),
    );
    yield rateRow({ work: `\`client.${mode}\``, peer, target }, rates);
  }
}

/**
 * Peak memory while 1 GiB goes each way to a slow reader.
 * @returns {Suite}
 */
export async function* streaming() {
  /** @type {{ client: number, server: number }[]} */
  const peaks = [];
  for (const name of ['h1kit', 'node']) {
    await withServers([`${name}-gigabyte`], async ([{ url, peakMemory }]) => {
      /** @type {number} */
      const client = await runScript('network/gigabyte-client.js', [name, url]);
      peaks.push({ client, server: await peakMemory() });
    });
  }
  for (const side of /** @type {const} */ (['server', 'client'])) {
    const [value, theirs] = peaks.map((peak) => peak[side] / MEGABYTE);
    const what = `Peak memory of the ${side}, 1 GiB up and 1 GiB down`;
    yield { what, unit: 'MB', value, limit: 150, peer: '`node:http`', theirs };
  }
}
