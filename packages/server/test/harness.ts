import { once } from 'node:events';
import net from 'node:net';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { bytesOf, createStreamPair, localhostCertificate, textOf } from '@x/testing';
import { expect, onTestFinished, vi } from 'vitest';
import { serve, serveConnection } from '../src/node.js';

/** What a server can run on. */
export const CARRIERS = ['tcp', 'tls', 'streams'];

export const get = (path = '/', fields = '') => `GET ${path} HTTP/1.1\r\nHost: a\r\n${fields}\r\n`;
export const put = (length, fields = '') =>
  `PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: ${length}\r\n${fields}\r\n`;
export const CHUNKED = 'PUT / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n';
export const CLOSE = 'Connection: close\r\n';

export const until = (check) => vi.waitUntil(check, { timeout: 15_000, interval: 2 });
export const statuses = (text) =>
  Array.from(text.matchAll(/HTTP\/1\.1 (\d{3}) /g), (match) => Number(match[1]));
export const never = () => new Promise(() => {});

/** A promise that the test settles, by `open`. */
export function gate() {
  let open;
  const promise = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(promise, { open });
}

/** Makes timers run fifty times as fast for the rest of the test. I/O stays real. */
export function hurry() {
  const ticking = setInterval(() => vi.advanceTimersByTime(50), 1);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => {
    clearInterval(ticking);
    vi.useRealTimers();
  });
}

/** Resolves once a count has stopped growing, with that count. */
export async function plateau(count) {
  for (let last; ; ) {
    if (count() > 0 && count() === last) return last;
    last = count();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

/** A client of raw bytes. `text` is what it has received. */
export function peerOn(socket, whenFinished = onTestFinished) {
  const peer = {
    socket,
    text: '',
    /** `'end'` or `'reset'`, once the server has closed. */
    ending: undefined,
    send(text) {
      socket.write(bytesOf(text));
      return peer;
    },
    async sees(text) {
      await until(() => peer.text.includes(text) || peer.ending);
      expect(peer.text).toContain(text);
    },
    /** All that is received until the server closes. */
    async rest() {
      await until(() => peer.ending);
      socket.end();
      return peer.text;
    },
    leave: () => (socket.constructor === net.Socket ? socket.resetAndDestroy() : socket.destroy()),
  };
  socket.on('data', (bytes) => {
    peer.text += textOf(bytes);
  });
  socket.on('end', () => {
    peer.ending ??= 'end';
  });
  socket.on('error', () => {
    peer.ending ??= 'reset';
  });
  whenFinished(() => socket.destroy());
  return peer;
}

/** A Node stream on web streams. `Duplex.fromWeb` loses a half-close, and rejects unhandled. */
export function asDuplex(stream) {
  if (stream instanceof Duplex) return stream;
  const [reader, writer] = [stream.readable.getReader(), stream.writable.getWriter()];
  const duplex = new Duplex({
    read() {
      const push = ({ value }) => duplex.push(value ?? null);
      reader.read().then(push, (error) => duplex.destroy(error));
    },
    write: (bytes, _encoding, done) =>
      void writer.write(bytes).then(
        () => done(),
        () => done(),
      ),
    final: (done) =>
      void writer.close().then(
        () => done(),
        () => done(),
      ),
    destroy(error, done) {
      Promise.allSettled([reader.cancel(), writer.abort()]);
      done(error);
    },
  });
  return duplex;
}

/**
 * Starts a server for one test. `errors` lists what went to `onError`, and must have been emptied
 * when the test ends. `allClosed()` waits until the server has let go of every connection.
 */
export async function start(carrier, options) {
  const errors = [];
  const settings = { onError: (error) => errors.push(error), ...options };
  onTestFinished(() => expect(errors).toEqual([]));
  if (carrier === 'streams') {
    const closing = new AbortController();
    const open = new Set();
    return {
      errors,
      async connect() {
        const [near, far] = createStreamPair();
        const served = serveConnection(far, { ...settings, signal: closing.signal });
        open.add(served);
        served.then(() => open.delete(served));
        return peerOn(asDuplex(near));
      },
      allClosed: () => until(() => open.size === 0),
      close() {
        closing.abort();
        return Promise.all(open);
      },
    };
  }
  const certificate = carrier === 'tls' ? await localhostCertificate() : undefined;
  const server = await serve({ port: 0, tls: certificate, ...settings });
  onTestFinished(() => server.close({ timeout: 0 }));
  const to = { host: '127.0.0.1', port: server.port, allowHalfOpen: true, noDelay: true };
  return {
    server,
    errors,
    async connect() {
      const socket = certificate ? tls.connect({ ...to, ca: certificate.cert }) : net.connect(to);
      const peer = peerOn(socket);
      await once(socket, certificate ? 'secureConnect' : 'connect');
      return peer;
    },
    allClosed: () => until(() => server.connectionCount === 0),
    close: server.close,
  };
}

/** Starts a server, connects to it and sends wire text. */
export async function talk(carrier, options, wire) {
  const server = await start(
    carrier,
    typeof options === 'function' ? { handler: options } : options,
  );
  const peer = await server.connect();
  return Object.assign(wire ? peer.send(wire) : peer, { server });
}

/** The response to wire text, up to the close, without its Date. */
export async function ask(carrier, options, wire) {
  const peer = await talk(carrier, options, wire);
  return (await peer.rest()).replace(/^Date: .* GMT\r\n/gm, '');
}
