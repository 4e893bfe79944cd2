// Usage: node --expose-gc soak.js standard|stand-ins. Prints how many bytes of heap each finished
// exchange leaves behind. The server and the client share this process, so both sides count.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient as createStreamClient } from '@x/client';
import { createClient } from '@x/client/node';
import { serveConnection } from '@x/server';
import { serve } from '@x/server/node';

/** @import { Client } from '@x/client' */
/** @import { ServerOptions } from '@x/server' */
/** @import { Bound } from '../rows.js' */

const LIMIT = 100;
const AT_ONCE = 8;
/** Each round makes every kind of call `AT_ONCE` times. */
const ROUNDS = 60;

const overrideGlobalObjects = process.argv[2] === 'stand-ins';
const { signal: longLived } = new AbortController();
const storage = new AsyncLocalStorage();

/**
 * A body that stops after its first piece, until the client has left.
 * @param {AbortSignal} signal
 */
function stalling(signal) {
  return new ReadableStream({
    start(controller) {
      controller.enqueue(new Uint8Array(10));
      signal.addEventListener('abort', () => controller.error(signal.reason));
    },
  });
}

/** @type {Record<string, ServerOptions<unknown>>} */
const HANDLERS = {
  lean: {
    async handler({ head, body, signal }) {
      storage.enterWith({ head });
      if (head.path === '/stall') return { body: stalling(signal) };
      return { body: head.path === '/echo' ? body : await body.text() };
    },
  },
  Fetch: {
    async fetch(request) {
      storage.enterWith({ request });
      if (request.url.endsWith('/stall')) return new Response(stalling(request.signal));
      return new Response(request.url.endsWith('/echo') ? request.body : await request.text());
    },
  },
};

/**
 * @param {Client<unknown>} client
 * @param {string} url
 * @returns {(() => Promise<unknown>)[]}
 */
function callsOf(client, url) {
  const post = { method: 'POST', body: 'note', signal: longLived };
  /** @param {(signal: AbortSignal) => Promise<{ text(): Promise<string> }>} start */
  const aborted = async (start) => {
    const controller = new AbortController();
    const text = (await start(controller.signal)).text();
    controller.abort();
    await assert.rejects(text);
  };
  return [
    async () => assert.equal(await (await client.request(url)).body.text(), ''),
    async () => assert.equal(await (await client.request(`${url}/echo`, post)).body.text(), 'note'),
    async () => assert.equal(await (await client.fetch(url, post)).text(), 'note'),
    async () => (await client.fetch(`${url}/echo`, post)).body?.cancel(),
    () => aborted(async (signal) => (await client.request(`${url}/stall`, { signal })).body),
    () => aborted((signal) => client.fetch(`${url}/stall`, { signal })),
  ];
}

async function settledHeap() {
  // Finalizers run between collections, and free more.
  for (let round = 0; round < 4; round++) {
    await sleep(10);
    globalThis.gc?.();
  }
  return process.memoryUsage().heapUsed;
}

/**
 * @param {string} what
 * @param {Client<unknown>} client
 * @param {string} url
 * @returns {Promise<Bound>}
 */
async function soak(what, client, url) {
  const calls = callsOf(client, url);
  const run = async () => {
    for (let round = 0; round < ROUNDS; round++) {
      for (const call of calls) await Promise.all(Array.from({ length: AT_ONCE }, call));
    }
    return settledHeap();
  };
  // The first run fills the engine's caches and compiles the code.
  // A leak shows in both of the others, and late compiling seldom does.
  const [first, second, third] = [await run(), await run(), await run()];
  const value =
    Math.max(0, Math.min(second - first, third - second)) / (ROUNDS * calls.length * AT_ONCE);
  await client.close();
  return { what: `Heap kept for each exchange: ${what}`, unit: 'B', value, limit: LIMIT };
}

/** @param {ServerOptions<unknown>} options */
function clientOnStreams(options) {
  return createStreamClient({
    connect() {
      const [up, down] = [new TransformStream(), new TransformStream()];
      const far = { readable: up.readable, writable: down.writable };
      serveConnection(far, { ...options, signal: longLived });
      return { readable: down.readable, writable: up.writable };
    },
  });
}

/** @type {Bound[]} */
const rows = [];
for (const [kind, options] of Object.entries(HANDLERS)) {
  if (overrideGlobalObjects && !options.fetch) continue;
  const name = `${kind} handler${overrideGlobalObjects ? ' with `overrideGlobalObjects`' : ''}`;
  const server = await serve({ ...options, port: 0, overrideGlobalObjects });
  rows.push(await soak(`${name}, TCP`, createClient({ proxy: false }), server.url));
  await server.close();
  if (overrideGlobalObjects) continue;
  rows.push(await soak(`${name}, stream pairs`, clientOnStreams(options), 'http://localhost'));
}
console.log(JSON.stringify(rows));
