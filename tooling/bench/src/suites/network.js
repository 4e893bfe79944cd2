import assert from 'node:assert/strict';
import { output, runScript, scriptPath, withServers } from '../children.js';
import { interleave } from '../measure.js';

/** @import { Comparison, Suite } from '../rows.js' */

/** @typedef {Pick<Comparison, 'work' | 'peer' | 'target'>} Facts */

const MEGABYTE = 1e6;

/**
 * @param {string} url
 * @param {number} depth How many requests are pipelined.
 * @param {number} seconds
 */
async function wrk(url, depth, seconds) {
  const args = [
    '-t1',
    '-c64',
    `-d${seconds}s`,
    '-s',
    scriptPath('network/load.lua'),
    url,
    `${depth}`,
  ];
  const report = await output('wrk', args).catch((cause) => {
    throw cause.code === 'ENOENT' ? new Error('The server rows need wrk (Debian: wrk)') : cause;
  });
  assert.doesNotMatch(report, /Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(report)?.[1]);
}

/**
 * @param {Facts} facts
 * @param {readonly number[]} rates Ours, then the peer's.
 * @returns {Comparison}
 */
function rateRow(facts, [ours, theirs]) {
  return { ...facts, unit: 'req/s', ours, theirs, ratio: ours / theirs };
}

/** @param {Facts & { servers: readonly string[], depth?: number }} row */
function serverRow({ servers, depth = 1, ...facts }) {
  return withServers(servers, async (running) => {
    for (const { url } of running) {
      assert.equal(await (await fetch(url)).text(), 'Hello, World!');
      await wrk(url, depth, 2);
    }
    const measurements = running.map(
      ({ url }) =>
        () =>
          wrk(url, depth, 1),
    );
    return rateRow(facts, await interleave(measurements, 15));
  });
}

/**
 * Servers under wrk.
 * @returns {Suite}
 */
export async function* server() {
  const lean = { servers: ['h1kit', 'node'], peer: '`node:http`' };
  yield serverRow({ ...lean, work: 'Hello world, lean handler', target: 1.5 });
  yield serverRow({ ...lean, work: 'Hello world, 16 pipelined', target: 5, depth: 16 });
  const hono = { peer: '@hono/node-server', target: 1 };
  for (const [setting, servers] of /** @type {const} */ ([
    ['on both sides', ['h1kit-hono-light', 'node-hono-light']],
    ['on neither side', ['h1kit-hono', 'node-hono']],
    ['on the peer alone (the defaults)', ['h1kit-hono', 'node-hono-light']],
  ])) {
    yield serverRow({ ...hono, servers, work: `Hono, \`overrideGlobalObjects\` ${setting}` });
  }
}

/**
 * Clients, against one and the same server.
 * @returns {Suite}
 */
export async function* client() {
  for (const [mode, peer, target] of /** @type {const} */ ([
    ['request', "undici's `request`", 1.2],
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
