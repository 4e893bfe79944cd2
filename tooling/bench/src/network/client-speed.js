// Usage: client-speed.js request|fetch|dispatcher URL. Each side keeps 16 requests going.
import assert from 'node:assert/strict';
import { createClient, createDispatcher } from '@x/client/node';
import { interleave } from '../measure.js';

const CONCURRENCY = 16;
const [mode, url] = process.argv.slice(2);
const client = createClient({ proxy: false });
// Importing undici would replace the dispatcher of Node's own fetch.
const undici = mode === 'request' ? await import('undici') : undefined;
const init = { method: 'GET', dispatcher: createDispatcher({ proxy: false }) };
/** @type {(url: string) => Promise<Response>} */
const ourFetch = mode === 'dispatcher' ? (to) => fetch(to, init) : client.fetch;
/** @type {((url: string) => Promise<string>)[]} */
const sides = undici
  ? [client.request, undici.request].map((send) => async (to) => (await send(to)).body.text())
  : [ourFetch, fetch].map((send) => async (to) => (await send(to)).text());

let serial = 0;
/**
 * @param {(url: string) => Promise<string>} get
 * @param {number} duration
 */
async function rate(get, duration) {
  const start = performance.now();
  const first = serial;
  async function worker() {
    while (performance.now() - start < duration) {
      assert.equal(await get(`${url}item/${serial++}`), 'Hello, World!');
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  return ((serial - first) * 1000) / (performance.now() - start);
}

for (const get of sides) await rate(get, 2000);
const measurements = sides.map((get) => () => rate(get, 700));
console.log(JSON.stringify(await interleave(measurements, 9)));
await client.close();
