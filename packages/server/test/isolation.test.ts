// No exchange loses its bytes, sees another's, or leaves anything behind.
import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createStreamPair } from '@x/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serveConnection } from '../src/index.js';
import {
  ask,
  CARRIERS,
  CHUNKED,
  CLOSE,
  gate,
  get,
  never,
  put,
  start,
  statuses,
  talk,
  until,
} from './harness.js';

/** Each makes the options of a server from a function of the request's body and path. */
const KINDS = {
  lean: (use) => ({ handler: (request) => use(request.body, request.head.path, request) }),
  Fetch: (use) => ({
    fetch: (request) => use(request.body, new URL(request.url).pathname, request),
  }),
};

function newStorage() {
  const storage = new AsyncLocalStorage();
  onTestFinished(() => storage.disable());
  return storage;
}

describe.each(CARRIERS)('on %s', (carrier) => {
  describe.each(Object.keys(KINDS))('a %s handler', (kind) => {
    const optionsOf = KINDS[kind];

    test('can transfer each chunk, and keep it while others are read', async () => {
      const kept = {};
      async function keep(body, path) {
        kept[path] = [];
        for await (const piece of body) {
          kept[path].push(structuredClone(piece, { transfer: [piece.buffer] }));
        }
        return {};
      }
      const long = '0123456789a'.repeat(30_000);
      const wire =
        `${CHUNKED.replace('/', '/a')}3\r\none\r\n3\r\ntwo\r\n0\r\n\r\n` +
        `${put(long.length).replace('/', '/b')}${long}${put(5, CLOSE).replace('/', '/c')}three`;
      expect(statuses(await ask(carrier, optionsOf(keep), wire))).toEqual([200, 200, 200]);
      const texts = Object.values(kept).map((pieces) => `${Buffer.concat(pieces)}`);
      expect(texts).toEqual(['onetwo', long, 'three']);
    });

    test('gets every byte that came before the client left, and then an error', async () => {
      const [called, mayRead, outcome] = [gate(), gate(), gate()];
      async function readLate(body) {
        let text = '';
        called.open();
        await mayRead;
        try {
          for await (const piece of body) text += Buffer.from(piece);
        } catch {
          outcome.open(text);
        }
        return {};
      }
      const peer = await talk(carrier, optionsOf(readLate), CHUNKED + '1\r\na\r\n'.repeat(500));
      await called;
      peer.leave();
      await peer.server.allClosed();
      mayRead.open();
      expect(await outcome).toBe('a'.repeat(500));
    });

    test.each(['', 'Expect: 100-continue\r\n'])(
      'can read on after its answer (%j)',
      async (field) => {
        let text;
        function begin(_body, _path, request) {
          text = (kind === 'lean' ? request.body : request).text();
          return { status: 202 };
        }
        const peer = await talk(carrier, optionsOf(begin), put(5, field));
        await peer.sees('202');
        peer.send('event');
        expect([await text, statuses(peer.text)]).toEqual(['event', field ? [100, 202] : [202]]);
      },
    );

    test("starts in the server's async context, whatever others have entered", async () => {
      const storage = newStorage();
      const seen = [];
      async function enter(_body, path) {
        seen.push(storage.getStore());
        storage.enterWith(path);
        await null;
        return {};
      }
      const peers = await storage.run('server', async () => {
        const server = await start(carrier, optionsOf(enter));
        return [await server.connect(), await server.connect()];
      });
      const texts = peers.map((peer, n) => peer.send(get(`/${n}`) + get('/last', CLOSE)).rest());
      await Promise.all(texts);
      expect(seen).toEqual(['server', 'server', 'server', 'server']);
    });
  });

  test('what was answered before a failure is written in full', async () => {
    const long = 'a'.repeat(200_000);
    async function* failing() {
      yield* ['one', 'two'];
      throw new Error('no more');
    }
    const handler = ({ head }) => ({ body: head.path === '/long' ? long : failing() });
    const peer = await talk(carrier, handler, get('/long') + get());
    peer.socket.pause();
    setTimeout(() => peer.socket.resume(), 10);
    const text = await peer.rest();
    expect([text.includes(long), text.slice(-13)]).toEqual([true, 'one\r\n3\r\ntwo\r\n']);
    expect(peer.server.errors.splice(0)).toHaveLength(1);
  });
});

test("a body runs in its handler's context, and a hook in none", async () => {
  const storage = newStorage();
  const seen = [];
  const note = () => seen.push(storage.getStore());
  async function* body() {
    note();
    yield 'a';
  }
  const handler = ({ head }) => {
    storage.enterWith(head.path);
    return { body: body() };
  };
  await ask('tcp', { handler, onBadRequest: note }, `${get('/a')}${get('/b')}bad\r\n`);
  expect(seen).toEqual(['/a', '/b', undefined]);
});

test('a pipelined request survives reads on other connections', async () => {
  const first = gate();
  const handler = ({ head }) => (head.path === '/wait' ? first : { body: `<${head.path}>` });
  const peer = await talk('tcp', handler, `${get('/0') + get('/wait') + get('/1')}GET /2`);
  await peer.sees('</0>');
  await (await peer.server.connect()).send(get(`/${'x'.repeat(500)}`)).sees('xx>');
  first.open({});
  const text = await peer.send(get('', CLOSE).slice(4)).rest();
  expect(text.match(/<.*?>/g)).toEqual(['</0>', '</1>', '</2>']);
});

test.each([
  ['the Request', (request) => request],
  ['a clone', (request) => request.clone()],
  ['a copy', (request) => new Request(request)],
  ['a copy of a clone', (request) => new Request(request.clone(), { method: 'PUT' })],
  ['a Request for another URL', (request) => new Request('http://b.test/', request)],
])('the signal of %s aborts with the reason, however late it is made', async (_name, derive) => {
  const called = gate();
  const fetch = (request, context) => never(called.open([request, derive(request), context]));
  const peer = await talk('tcp', { fetch }, get());
  const [request, early, context] = await called;
  expect([request instanceof Request, request.constructor]).toEqual([true, Request]);
  peer.leave();
  await peer.server.allClosed();
  expect(context.signal.reason.name).toBe('AbortError');
  for (const { signal } of [early, derive(request)])
    expect(signal.reason).toBe(context.signal.reason);
});

test.each(Object.keys(KINDS))('nothing of a %s exchange outlives it', async (kind) => {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  const storage = newStorage();
  const refs = [];
  function watch(body, path, request) {
    const store = {};
    storage.enterWith(store);
    request.signal.addEventListener('abort', () => request);
    refs.push(...[request, body, store].map((each) => new WeakRef(each)));
    return path === '/' ? { body } : never();
  }
  const staying = await talk('tcp', KINDS[kind](watch), `${put(2)}hi`.repeat(10));
  await until(() => statuses(staying.text).length === 10);
  const leaving = (await staying.server.connect()).send(put(2).replace('/', '/never'));
  await until(() => refs.length === 33);
  leaving.leave();
  await until(() => gc() ?? refs.every((ref) => ref.deref() === undefined));
  expect(staying.ending).toBeUndefined();
});

test('many connections put one listener on a signal that they share', async () => {
  const closing = new AbortController();
  const options = { handler: never, signal: closing.signal };
  const served = Array.from({ length: 20 }, () => serveConnection(createStreamPair()[0], options));
  expect(getEventListeners(closing.signal, 'abort')).toHaveLength(1);
  closing.abort();
  await Promise.all(served);
  expect(getEventListeners(closing.signal, 'abort')).toEqual([]);
});
