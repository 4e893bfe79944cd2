// Exchanges share nothing: no buffer, no async context, and no memory once they are over.
import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import { bytesOf, readAll, startHttpServer, textOf } from '@x/testing';
import { describe, expect, test } from 'vitest';
import {
  collect,
  failureOf,
  OK,
  onSockets,
  startScripted,
  TRANSPORTS,
  textFrom,
} from './clients.js';

const TEXT = Array.from({ length: 40_000 }, (_, index) => index).join();
const HALF = OK.slice(0, -1);
const reason = new Error('stop');
const transferred = (bytes) => textOf(structuredClone(bytes, { transfer: [bytes.buffer] }));

function startSender(options) {
  return startHttpServer(({ url }, response) => {
    if (url === '/gzip') response.setHeader('Content-Encoding', 'gzip');
    const bytes = url === '/gzip' ? gzipSync(TEXT) : Buffer.from(url === '/empty' ? '' : TEXT);
    for (let at = 0, size = 1; at < bytes.length; at += size, size *= 3) {
      response.write(bytes.subarray(at, at + size));
    }
    response.end();
  }, options);
}

describe.each(TRANSPORTS)('on %s', (_, create, serverOptions) => {
  test.each([
    ['request', '/'],
    ['fetch', '/'],
    ['fetch', '/gzip'],
  ])('each piece from %s of %s can be transferred, as can those of onWire', async (name, path) => {
    const { url } = await startSender(serverOptions);
    const client = create({ onWire: ({ bytes }) => transferred(bytes) });
    const read = async () => {
      let text = '';
      for await (const piece of (await client[name](url + path)).body) text += transferred(piece);
      return text === TEXT;
    };
    expect(await Promise.all([read(), read()])).toEqual([true, true]);
  });

  test('the result of bytes() can be transferred, even an empty one', async () => {
    const { url } = await startSender(serverOptions);
    const client = create();
    for (const path of ['/empty', '/', '/empty']) {
      const bytes = await (await client.request(url + path)).body.bytes();
      expect(transferred(bytes) === (path === '/' ? TEXT : '')).toBe(true);
    }
  });

  test('a body that is sent stays whole', async () => {
    const { url } = await startScripted(OK, serverOptions);
    const body = bytesOf('mine');
    await create({ onWire: ({ bytes }) => transferred(bytes) }).request(url, { body });
    expect(textOf(body)).toBe('mine');
  });

  test('queued calls run each callback in their own context', async () => {
    const { url } = await startHttpServer((request, response) => {
      response.writeEarlyHints({ link: '</a>; rel=preload' });
      response.shouldKeepAlive = request.url !== '/b';
      request.resume().on('end', () => response.end());
    }, serverOptions);
    const storage = new AsyncLocalStorage();
    const seen = new Set();
    const note = (what) => void seen.add(`${what} in ${storage.getStore()}`);
    const client = create({ maxConnectionsPerOrigin: 1 });
    const send = async (id) => {
      async function* body() {
        note(id);
        yield 'x';
        note(id);
      }
      const headers = { Expect: '100-continue' };
      const options = {
        headers,
        body: body(),
        trailers: () => note(id),
        onInterim: () => note(id),
      };
      await textFrom(client.request(`${url}/${id}`, options));
      note(id);
    };
    await Promise.all([
      storage.run('a', send, 'a'),
      storage.run('b', send, 'b'),
      send(undefined),
      storage.run('c', send, 'c'),
    ]);
    storage.disable();
    expect([...seen].sort()).toEqual(['a in a', 'b in b', 'c in c', 'undefined in undefined']);
  });

  test('an abort reaches a body whose Request and reader have been collected', async () => {
    const { url } = await startScripted(HALF, serverOptions);
    const { fetch } = create();
    const controller = new AbortController();
    const start = () => fetch(new Request(url, { signal: controller.signal }));
    const outcomes = [
      failureOf(start().then((response) => response.text())),
      failureOf(start().then(({ body }) => body.getReader().closed)),
      failureOf(start().then(({ body }) => readAll(body.pipeThrough(new TransformStream())))),
    ];
    const { body } = await start();
    await collect();
    await collect();
    controller.abort(reason);
    outcomes.push(failureOf(readAll(body)));
    expect(await Promise.all(outcomes)).toEqual(Array(4).fill(reason));
  });
});

test('each dial runs in the context of the call that needs it', async () => {
  const { port } = await startScripted(OK.replace('OK', 'OK\r\nConnection: close'));
  const storage = new AsyncLocalStorage();
  const seen = [];
  const lookup = (_name, _options, done) => {
    seen.push(storage.getStore());
    done(null, [{ address: '127.0.0.1', family: 4 }]);
  };
  const client = onSockets({ lookup, maxConnectionsPerOrigin: 1 });
  await Promise.all(
    [...'abc'].map((id) => storage.run(id, client.request, `http://a.test:${port}`)),
  );
  storage.disable();
  expect(seen).toEqual([...'abc']);
});

test('a signal that lives on keeps nothing of calls that ended, in any way', async () => {
  const { url } = await startScripted((socket, _turn, head) => {
    if (head.includes('/cut')) socket.end(HALF);
    else return head.includes('/half') ? HALF : OK;
  });
  const client = onSockets();
  const { signal } = new AbortController();
  const ends = [
    (options) => textFrom(client.request(url, options)),
    (options) => client.request(url, options),
    (options) => failureOf(textFrom(client.request(`${url}/cut`, options))),
    async (options) => (await client.request(`${url}/half`, options)).body.cancel(),
    async (options) => (await client.fetch(url, options)).text(),
    (options) => client.fetch(url, options),
    async (options) => {
      const reader = (await client.fetch(url, options)).body.getReader();
      await Promise.all([reader.read(), reader.closed]);
    },
    (options) => client.fetch(`${url}/half`, options),
    async (options) => (await client.fetch(`${url}/half`, options)).body.getReader().read(),
    async (options) => failureOf((await client.fetch(`${url}/cut`, options)).text()),
  ];
  const kept = [];
  async function run(end) {
    const options = { signal };
    kept.push(new WeakRef(options));
    await end(options);
  }
  for (const end of ends) await run(end);
  const isFree = () =>
    kept.every((ref) => !ref.deref()) && getEventListeners(signal, 'abort').length === 0;
  for (let round = 0; round < 10 && !isFree(); round++) await collect();
  expect(kept.map((ref) => ref.deref())).toEqual(ends.map(() => undefined));
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});
