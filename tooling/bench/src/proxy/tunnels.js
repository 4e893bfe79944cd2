// Tunnels opened a second, beside https-proxy-agent. With the argument `proxy` it is the proxy, which
// plays the origin too, in a process of its own.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { connect, ProxyAgent } from '@x/proxy/node';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { interleave } from '../measure.js';

const CONCURRENCY = 16;
const ROUNDS = 11;
const OPEN = 'HTTP/1.1 200 Connection established\r\n\r\n';

async function serve() {
  const { localhostCertificate } = await import('@x/testing');
  const certificate = await localhostCertificate();
  const origin = tls.createServer(certificate, (socket) => {
    socket.on('error', () => {});
    socket.once('data', () => socket.end('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok'));
  });
  const proxy = net.createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => {});
    socket.once('data', (head) => {
      socket.write(OPEN);
      if (head.includes(':443 ')) origin.emit('connection', socket);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const { port } = /** @type {net.AddressInfo} */ (proxy.address());
  process.send?.({ port, ca: certificate.cert });
  process.once('disconnect', () => process.exit());
}

/**
 * @param {() => Promise<unknown>} open
 * @param {number} count
 */
async function rate(open, count) {
  const start = performance.now();
  let left = count;
  async function worker() {
    while (left-- > 0) await open();
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  return (count * 1000) / (performance.now() - start);
}

/**
 * @param {readonly (() => Promise<unknown>)[]} sides
 * @param {number} count Tunnels in each round.
 */
async function compare(sides, count) {
  for (const open of sides) await rate(open, 4 * count);
  return interleave(
    sides.map((open) => () => rate(open, count)),
    ROUNDS,
  );
}

async function measure() {
  const child = fork(import.meta.filename, ['proxy']);
  const [{ port, ca }] = await once(child, 'message');
  const proxy = `http://user:password@127.0.0.1:${port}`;
  const theirs = new HttpsProxyAgent(proxy);
  const target = { host: 'localhost', port: 22, secureEndpoint: /** @type {const} */ (false) };
  const request = () => /** @type {import('node:http').ClientRequest} */ (new EventEmitter());
  // A reset leaves no port waiting, of which there are too few for this.
  const bare = await compare(
    [
      async () => (await connect({ proxy, host: 'localhost', port: 22 })).resetAndDestroy(),
      async () => (await theirs.connect(request(), target)).resetAndDestroy(),
    ],
    1000,
  );
  const secure = await compare(
    [new ProxyAgent(proxy, { keepAlive: false }), theirs].map((agent) => async () => {
      const [response] = await once(https.get('https://localhost/', { agent, ca }), 'response');
      assert.equal(await text(response), 'ok');
    }),
    150,
  );
  child.disconnect();
  console.log(JSON.stringify({ bare, secure }));
}

await (process.argv[2] === 'proxy' ? serve() : measure());
