// Usage: fork with a server's name. It sends its port, and ends when its parent does.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { download, gigabyte, readSlowly } from './gigabyte.js';

/** @import { AddressInfo, Server } from 'node:net' */
/** @import { ServeOptions } from '@x/server/node' */

const host = '127.0.0.1';
const HELLO = 'Hello, World!';

/** @param {ServeOptions} options */
async function h1kit(options) {
  const { serve } = await import('@x/server/node');
  return (await serve({ port: 0, ...options })).port;
}

/** @param {Server} server */
async function portOf(server) {
  await once(server, 'listening');
  return /** @type {AddressInfo} */ (server.address()).port;
}

async function honoApp() {
  const { Hono } = await import('hono');
  return new Hono().get('/', (context) => context.text(HELLO)).fetch;
}

/** @param {boolean} overrideGlobalObjects */
async function honoServer(overrideGlobalObjects) {
  const { serve } = await import('@hono/node-server');
  return portOf(serve({ fetch: await honoApp(), port: 0, hostname: host, overrideGlobalObjects }));
}

/** @type {Record<string, () => Promise<number>>} */
const SERVERS = {
  h1kit: () =>
    h1kit({
      handler: () => ({ status: 200, headers: { 'Content-Type': 'text/plain' }, body: HELLO }),
    }),
  node: () =>
    portOf(
      createServer((_request, response) => {
        response.writeHead(200, { 'Content-Type': 'text/plain', 'Content-Length': HELLO.length });
        response.end(HELLO);
      }).listen(0, host),
    ),
  bun: async () =>
    Reflect.get(globalThis, 'Bun').serve({
      port: 0,
      hostname: host,
      fetch: () => new Response(HELLO, { headers: { 'Content-Type': 'text/plain' } }),
    }).port,
  'h1kit-download': () => h1kit({ handler: () => ({ body: download() }) }),
  'node-download': () =>
    portOf(
      createServer((_request, response) => Readable.from(download()).pipe(response)).listen(
        0,
        host,
      ),
    ),
  'h1kit-hono': async () => h1kit({ fetch: await honoApp() }),
  'h1kit-hono-light': async () => h1kit({ fetch: await honoApp(), overrideGlobalObjects: true }),
  'node-hono': () => honoServer(false),
  'node-hono-light': () => honoServer(true),
  'h1kit-gigabyte': () =>
    h1kit({
      handler: async ({ head, body }) => ({
        body: head.method === 'GET' ? gigabyte() : String(await readSlowly(body)),
      }),
    }),
  'node-gigabyte': () =>
    portOf(
      createServer(async (request, response) => {
        if (request.method === 'GET') Readable.from(gigabyte()).pipe(response);
        else response.end(String(await readSlowly(request)));
      }).listen(0, host),
    ),
};

process.on('disconnect', () => process.exit());
process.on('message', () => process.send?.(process.resourceUsage().maxRSS * 1024));
process.send?.(await SERVERS[process.argv[2]]());
