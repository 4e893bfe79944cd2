// Usage: gigabyte-client.js h1kit|node URL. Sends and fetches 1 GiB, and prints its peak memory.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import { GIGABYTE, gigabyte, readSlowly } from './gigabyte.js';

/** @typedef {(method: string, body?: AsyncIterable<Uint8Array>) => Promise<AsyncIterable<Uint8Array>>} Send */

const [name, url] = process.argv.slice(2);

/** @returns {Promise<Send>} */
async function withH1kit() {
  const client = (await import('@x/client/node')).createClient({ proxy: false });
  return async (method, body) => (await client.request(url, { method, body })).body;
}

/** @type {Send} */
async function withNode(method, body) {
  const [response] = await once(
    Readable.from(body ?? []).pipe(request(url, { method })),
    'response',
  );
  return response;
}

const send = name === 'h1kit' ? await withH1kit() : withNode;
assert.equal(await json(await send('POST', gigabyte())), GIGABYTE);
assert.equal(await readSlowly(await send('GET')), GIGABYTE);
console.log(process.resourceUsage().maxRSS * 1024);
