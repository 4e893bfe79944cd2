import assert from 'node:assert/strict';
import { output, runScript, scriptPath, withServers } from '../children.js';
import { interleave } from '../measure.js';
import { DOWNLOAD_SIZE } from '../network/gigabyte.js';

/** @import { Comparison, Suite } from '../rows.js' */

/**
 * @typedef {object} Load
 * @property {number} [connections]
 * @property {number} [depth] How many requests are pipelined.
 * @property {boolean} [closes] Whether each request has a connection of its own.
 */

const ROUNDS = 15;
const NODE = '`node:http`';
const HONO = '@hono/node-server';

/**
 * Requests a second, over one second.
 * @param {string} url
 * @param {Load} load
 * @returns {Promise<number>}
 */
async function wrk(url, { connections = 64, depth = 1, closes = false }) {
  const script = ['-s', scriptPath('network/load.lua'), url, `${depth}`];
  const args = ['-t1', `-c${connections}`, '-d1s', ...script, ...(closes ? ['close'] : [])];
  const report = await output('wrk', args).catch((error) => {
    throw error.code === 'ENOENT' ? new Error('The server rows need wrk (Debian: wrk)') : error;
  });
  assert.doesNotMatch(report, /Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(report)?.[1] ?? assert.fail('wrk gave no rate'));
}

/**
 * The rate of each of the named servers, which take turns under one load.
 * @param {readonly string[]} names
 * @param {Load} [load]
 */
function ratesOf(names, load = {}) {
  return withServers(names, async (servers) => {
    for (const { url } of servers) {
      assert.equal(await (await fetch(url)).text(), 'Hello, World!');
      await wrk(url, load);
    }
    return interleave(
      servers.map(
        ({ url }) =>
          () =>
            wrk(url, load),
      ),
      ROUNDS,
    );
  });
}

/**
 * Megabytes a second, as curl sees them.
 * @param {string} url
 */
async function downloadRate(url) {
  const format = '%{size_download} %{speed_download}';
  const report = await output('curl', [
    '-sSf',
    '--noproxy',
    '*',
    '-o',
    '/dev/null',
    '-w',
    format,
    url,
  ]);
  const [size, speed] = report.split(' ').map(Number);
  assert.equal(size, DOWNLOAD_SIZE);
  return speed / 1e6;
}

/**
 * @param {string} work
 * @param {string} peer
 * @param {number} target
 * @param {readonly number[]} rates Ours, then the peer's.
 * @returns {Comparison}
 */
function row(work, peer, target, [ours, theirs], unit = 'req/s') {
  return { work, peer, target, unit, ours, theirs, ratio: ours / theirs };
}

/**
 * Servers under wrk and curl.
 * @returns {Suite}
 */
export async function* server() {
  const lean = ['h1kit', 'node'];
  const [ours, node, bun] = await ratesOf([...lean, 'bun']);
  yield row('Hello world, lean handler', NODE, 2, [ours, node]);
  yield row('Hello world, lean handler', '`Bun.serve`', 0.9, [ours, bun]);
  yield row('Hello world, 16 pipelined', NODE, 5, await ratesOf(lean, { depth: 16 }));
  yield row('Hello world, one connection', NODE, 1.1, await ratesOf(lean, { connections: 1 }));
  yield row(
    'Hello world, a connection for each request',
    NODE,
    1.1,
    await ratesOf(lean, { closes: true }),
  );

  const downloads = await withServers(['h1kit-download', 'node-download'], (servers) =>
    interleave(
      servers.map(
        ({ url }) =>
          () =>
            downloadRate(url),
      ),
      ROUNDS,
    ),
  );
  yield row('A download of 512 MiB', NODE, 1, downloads, 'MB/s');

  const [plain, light, peerPlain, peerLight] = await ratesOf([
    'h1kit-hono',
    'h1kit-hono-light',
    'node-hono',
    'node-hono-light',
  ]);
  const hono = 'Hono, `overrideGlobalObjects`';
  yield row(`${hono} on both sides`, HONO, 1, [light, peerLight]);
  yield row(`${hono} on neither side`, HONO, 1.2, [plain, peerPlain]);
  yield row(`${hono} on the peer alone (the defaults)`, HONO, 1, [plain, peerLight]);
}

/**
 * What stays on the heap after each finished exchange, with server and client in one process.
 * @returns {Suite}
 */
export async function* soak() {
  const node = [process.execPath, '--expose-gc'];
  for (const group of ['standard', 'stand-ins'])
    yield* await runScript('network/soak.js', [group], node);
}
