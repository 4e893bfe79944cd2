// The two clients, and servers to point them at. Everything closes when the test ends.
import { once } from 'node:events';
import net from 'node:net';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { localhostCertificate, startHttpServer, startTcpServer, textOf } from '@x/testing';
import { onTestFinished, vi } from 'vitest';
import { createClient as createStreamClient } from '../src/index.js';
import { createClient as createNodeClient } from '../src/node.js';
import { streamsOf } from './socket-streams.js';

export const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
export const MiB = 1024 * 1024;

export function closing(client) {
  onTestFinished(() => client.close({ timeout: 0 }));
  return client;
}

/** It never reads the environment of the machine. */
export function onSockets(options = {}) {
  return closing(createNodeClient({ env: {}, ...options }));
}

export function onStreams({ tls: tlsOptions, proxyTls, ...options } = {}) {
  async function ready(socket, event) {
    await once(socket, event);
    return streamsOf(socket);
  }
  return closing(
    createStreamClient({
      connect: ({ secure, signal: _, ...to }) =>
        secure
          ? ready(tls.connect({ ...to, ...(proxyTls ?? tlsOptions) }), 'secureConnect')
          : ready(net.connect({ ...to, noDelay: true }), 'connect'),
      startTls: (tunnel, { host }) => {
        const socket = Duplex.fromWeb(tunnel).on('error', () => {});
        return ready(tls.connect({ socket, host, ...tlsOptions }), 'secureConnect');
      },
      ...options,
    }),
  );
}

export const CLIENTS = [
  ['sockets', onSockets],
  ['streams', onStreams],
];

export const certificate = await localhostCertificate();

/** Every kind of connection, with what a server for it takes. */
export const TRANSPORTS = [
  ['sockets', onSockets, {}],
  [
    'TLS',
    (options) => onSockets({ tls: { ca: certificate.cert }, ...options }),
    { tls: certificate },
  ],
  ['streams', onStreams, {}],
];

/**
 * A raw server. For each request head, `script` gets the socket and the request's number on it,
 * and may return wire text to send. `received` has all that came on each connection, and
 * `peers` has its socket, inside any TLS.
 */
export async function startScripted(script, options?) {
  const received = [];
  const heads = [];
  const peers = [];
  const server = await startTcpServer((socket) => {
    const index = received.push('') - 1;
    peers.push(socket);
    let pending = '';
    let turn = 0;
    socket.on('data', (bytes) => {
      received[index] += textOf(bytes);
      pending += textOf(bytes);
      const head = /[A-Z]+ \S+ HTTP\/1\.1\r\n.*?\r\n\r\n/s.exec(pending.slice(0, 4096))?.[0];
      if (head === undefined) return;
      pending = '';
      heads.push(head);
      const reply = typeof script === 'string' ? script : script(socket, turn++, head);
      if (typeof reply === 'string') socket.write(reply, 'latin1');
    });
  }, options);
  return { ...server, received, heads, peers };
}

/** Answers with the request as JSON. `/STATUS?LOCATION` redirects. */
export function startEcho(options) {
  return startHttpServer((request, response) => {
    const pieces = [];
    request.on('data', (piece) => pieces.push(piece));
    request.on('end', () => {
      const { method, url, headers, trailers } = request;
      const [, status, location] = /^\/(3\d\d)\?(.*)/.exec(url) ?? [];
      const body = `${Buffer.concat(pieces)}`;
      if (status) response.writeHead(Number(status), { location }).end('moved');
      else response.end(JSON.stringify({ method, url, headers, trailers, body }));
    });
  }, options);
}

export const textFrom = async (pending) => (await pending).body.text();
export const jsonFrom = async (pending) => (await pending).body.json();

/** In real time, even while it is faked. */
export const pause = (delay) => new Promise((resolve) => realTimeout(resolve, delay));
const realTimeout = setTimeout;

export async function until(check) {
  for (let tries = 0; !(await check()); tries++) {
    if (tries === 10_000) throw new Error(`It never came true: ${check}`);
    await pause(1);
  }
}

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** Collects garbage, and lets finalizers run. */
export async function collect() {
  await pause(1);
  gc();
  await pause(1);
}

/** Fakes the clocks and `setTimeout` until the test ends. Sockets still work. */
export function fakeTime() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
}

/** Waits for a promise in fake time, which moves only far enough to let the client take turns. */
export async function ticking(promise) {
  const timer = setInterval(() => vi.advanceTimersByTime(1), 2);
  return promise.finally(() => clearInterval(timer));
}

/** The warnings given until the test ends. */
export function hearWarnings() {
  const heard = [];
  const spy = vi
    .spyOn(process, 'emitWarning')
    .mockImplementation((text) => void heard.push(`${text}`));
  onTestFinished(() => spy.mockRestore());
  return heard;
}

/** What a promise is rejected with. */
export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  );
}

/** Waits for a count to stop growing, and gives it. */
export async function settled(count) {
  await until(count);
  for (let last; ; await pause(40)) {
    if (count() === last) return last;
    last = count();
  }
}

/** A body that goes on until it is cancelled, or has given `size` bytes. */
export function countedBody(size = Infinity) {
  const body = { size, given: 0, isCancelled: false };
  const pull = (controller) => {
    if (body.given >= body.size) return controller.close();
    body.given += 65536;
    controller.enqueue(new Uint8Array(65536));
  };
  const cancel = () => {
    body.isCancelled = true;
  };
  body.stream = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  return body;
}

export async function* piecesOf(...pieces) {
  yield* pieces;
}
