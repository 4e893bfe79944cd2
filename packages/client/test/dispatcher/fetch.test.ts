import { AsyncLocalStorage } from 'node:async_hooks';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import {
  closedPort,
  localhostCertificate,
  startHttpProxy,
  startHttpServer,
  startSocksProxy,
} from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { createDispatcher } from '../../src/node.js';
import {
  destroying,
  ours,
  PIECE,
  settled,
  startEcho,
  startFlood,
  startRaw,
  UNDICIS,
  undici7,
} from './dispatchers.js';

const certificate = await localhostCertificate();
const causeOf = (promise) => promise.then(expect.unreachable, (error) => error.cause);

describe.each([['Node', globalThis], ...UNDICIS])("%s's fetch", (_, { fetch, FormData }) => {
  const send = (url, init?, dispatcher = ours()) => fetch(url, { ...init, dispatcher });

  test('sends what it would send by itself, on one connection', async () => {
    const { url, sockets } = await startEcho();
    const dispatcher = ours();
    const inits = [
      { headers: { 'X-A': 'caf\xe9' } },
      { method: 'POST' },
      { method: 'PUT', body: 'héllo' },
      { method: 'DELETE', body: new Blob(['ab'], { type: 'a/b' }) },
    ];
    const path = '/a|b^%zz/é?q={[`]}\\';
    const sent = [];
    for (const init of inits) sent.push(await (await send(url + path, init, dispatcher)).json());
    expect(sockets).toHaveLength(1);
    for (const [index, init] of inits.entries()) {
      const own = await (await fetch(url + path, init)).json();
      delete own.headers.connection;
      expect(sent[index]).toEqual(own);
    }
  });

  test('sends a form, follows a redirect, and undoes gzip', async () => {
    const echo = await startEcho();
    const { url } = await startHttpServer((request, response) => {
      const fields = { 'Content-Encoding': 'gzip', 'Set-Cookie': ['a=1', 'b=2'] };
      if (request.method === 'GET') response.writeHead(201, 'Made', fields).end(gzipSync('hi'));
      else response.writeHead(307, { Location: echo.url }).end('Moved');
    });
    const body = new FormData();
    body.append('name', 'value');
    expect((await (await send(url, { method: 'POST', body })).json()).body).toContain('value');
    const response = await send(url);
    const facts = [response.statusText, response.headers.getSetCookie(), await response.text()];
    expect(facts).toEqual(['Made', ['a=1', 'b=2'], 'hi']);
  });

  test('sends a short PUT again if a kept connection proves stale', async () => {
    const server = await startHttpServer((request, response) => {
      if (server.requests.length === 2) request.socket.destroy();
      else request.pipe(response);
    });
    const dispatcher = ours();
    for (const body of ['a', 'b']) {
      expect(await (await send(server.url, { method: 'PUT', body }, dispatcher)).text()).toBe(body);
    }
  });

  test('streams both ways at once', async () => {
    const { url } = await startHttpServer((request, response) => request.pipe(response));
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    writer.write(Buffer.from('ping'));
    const response = await send(url, { method: 'POST', body: readable, duplex: 'half' });
    const heard = [];
    for await (const piece of response.body) {
      heard.push(Buffer.from(piece).toString());
      await (heard.length === 1 ? writer.write(Buffer.from('pong')) : writer.close());
    }
    expect(heard).toEqual(['ping', 'pong']);
  });

  test('holds the server back until the body is read', async () => {
    const { url, progress } = await startFlood(128);
    const response = await send(url);
    expect(await settled(() => progress.sent)).toBeLessThan(64);
    let size = 0;
    for await (const piece of response.body) size += piece.length;
    expect(size).toBe(128 * PIECE.length);
  });

  test('reads past interim responses', async () => {
    const interim = 'HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n';
    const { url } = await startRaw(`${interim}HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok`);
    expect(await (await send(url)).text()).toBe('ok');
  });

  test('an abort gives its reason and closes the connection, before the head or after', async () => {
    for (const text of ['', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab']) {
      const server = await startRaw(text, 'write');
      const aborter = new AbortController();
      const reason = new Error('mine');
      const response = send(server.url, { signal: aborter.signal });
      const reader = text ? (await response).body.getReader() : undefined;
      await (reader?.read() ?? once(server.server, 'connection'));
      aborter.abort(reason);
      await expect(reader?.read() ?? response).rejects.toBe(reason);
      await server.allClosed();
    }
  });

  test('a body that is cut off gives what came, and then an error', async () => {
    const { url } = await startRaw('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab');
    const reader = (await send(url)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('ab');
    expect((await causeOf(reader.read())).code).toBe('UND_ERR_SOCKET');
  });

  test('a refusal names its tolerance, which then works', async () => {
    const { url } = await startRaw('HTTP/1.0 200 OK\n\n21.5');
    const { tolerance } = await causeOf(send(url));
    expect(await (await send(url, {}, ours({ alsoTolerate: [tolerance] }))).text()).toBe('21.5');
  });

  test('goes through an HTTP or a SOCKS proxy', async () => {
    const origins = [await startEcho(), await startEcho({ tls: certificate })];
    const auth = { username: 'a', password: 'b' };
    for (const proxy of [await startHttpProxy({ auth }), await startSocksProxy({ auth })]) {
      const options = { proxy: proxy.url.replace('//', '//a:b@'), tls: { ca: certificate.cert } };
      for (const { url } of origins) {
        expect((await (await send(`${url}/a?b`, {}, ours(options))).json()).url).toBe('/a?b');
      }
      expect(proxy.sockets).toHaveLength(2);
      const refused = send(origins[1].url, {}, ours({ proxy: proxy.url }));
      expect((await causeOf(refused)).code).toBe('ProxyUnauthorized');
    }
  });

  test('a refused connection keeps its code', async () => {
    const error = await causeOf(send(`http://127.0.0.1:${await closedPort()}`));
    expect(error.code).toBe('ECONNREFUSED');
  });
});

const WEB_SOCKETS = [...UNDICIS, ...(globalThis.WebSocket ? [['Node', globalThis]] : [])];

test.each(WEB_SOCKETS)(
  "%s's WebSocket is tunnelled, and the server may speak first",
  async (_, from) => {
    const [origin, proxy] = [await startEcho(), await startHttpProxy()];
    new WebSocketServer({ server: origin.server }).on('connection', (socket) => {
      socket.send('welcome');
      socket.on('message', (data) => socket.send(`${data}!`));
    });
    const dispatcher = ours({ proxy: proxy.url });
    const socket = new from.WebSocket(origin.url.replace('http', 'ws'), { dispatcher });
    expect((await once(socket, 'message'))[0].data).toBe('welcome');
    await dispatcher.close();
    socket.send('ping');
    expect((await once(socket, 'message'))[0].data).toBe('ping!');
    socket.close();
    expect((await once(socket, 'close'))[0].wasClean).toBe(true);
    expect(proxy.requests.map(({ method }) => method)).toEqual(['CONNECT']);
  },
);

test.each(UNDICIS)("%s's setGlobalDispatcher reaches it and Node's fetch", async (_, undici) => {
  const before = undici.getGlobalDispatcher();
  onTestFinished(() => undici.setGlobalDispatcher(before));
  const { url } = await startRaw('HTTP/1.0 200 OK\n\nok');
  undici.setGlobalDispatcher(ours({ alsoTolerate: ['bareLf'] }));
  const bodies = [await fetch(url), await undici.fetch(url), (await undici.request(url)).body];
  expect(await Promise.all(bodies.map((body) => body.text()))).toEqual(['ok', 'ok', 'ok']);
});

describe('options', () => {
  test.each([
    ['a string', (url) => url],
    ['a URL', (url) => new URL(url)],
    ['uri', (uri) => ({ uri })],
    ['httpProxy', (httpProxy) => ({ httpProxy })],
    ['the environment', (url) => ({ env: { http_proxy: url } })],
  ])('a proxy is taken from %s', async (_, optionsFor) => {
    const [origin, proxy] = [await startEcho(), await startHttpProxy()];
    const given = optionsFor(proxy.url);
    const options = given.constructor === Object ? { env: {}, ...given } : given;
    await (await fetch(origin.url, { dispatcher: destroying(createDispatcher(options)) })).text();
    expect(proxy.requests).toHaveLength(1);
  });

  test("those of undici's ProxyAgent are honoured", async () => {
    const origin = await startEcho({ tls: certificate });
    const proxy = await startHttpProxy({ auth: { username: 'a', password: 'b' } });
    for (const login of [{ token: `Basic ${btoa('a:b')}` }, { auth: btoa('a:b') }]) {
      const requestTls = { ca: certificate.cert };
      const dispatcher = ours({ uri: proxy.url, ...login, headers: { 'X-A': 'b' }, requestTls });
      const { headers } = await (await fetch(origin.url, { dispatcher })).json();
      expect([headers['x-a'], headers['proxy-authorization']]).toEqual([undefined, undefined]);
      expect(proxy.requests.at(-1).headers['x-a']).toBe('b');
    }
  });

  test("those of undici's Agent are honoured", async () => {
    const origin = await startEcho({ tls: certificate });
    const dispatcher = ours({ connect: { ca: certificate.cert }, connections: 1 });
    await Promise.all([1, 2, 3].map(async () => (await fetch(origin.url, { dispatcher })).text()));
    expect(origin.sockets).toHaveLength(1);
    const failureOf = async (text, options) => {
      const { url } = await startRaw(text, 'write');
      return (await causeOf(fetch(url, { dispatcher: ours(options) }).then((r) => r.text()))).code;
    };
    const head = `HTTP/1.1 200 OK\r\n${'A: b\r\n'.repeat(20)}\r\n`;
    expect(await failureOf('', { headersTimeout: 5 })).toBe('UND_ERR_HEADERS_TIMEOUT');
    expect(await failureOf(head, { bodyTimeout: 5 })).toBe('UND_ERR_BODY_TIMEOUT');
    expect(await failureOf(head, { maxHeaderSize: 99 })).toBe('UND_ERR_HEADERS_OVERFLOW');
  });

  test.each(['connect', 'factory', 'clientFactory'])('a %s function is refused', (name) => {
    expect(() => ours({ [name]: () => {} })).toThrow(`takes no ${name} function`);
  });

  test('an unknown one gets one warning', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    for (const _ of [1, 2]) ours({ tolerates: 'all', maxRedirects: 3, connections: 2 });
    expect(warn.mock.calls.map(([message]) => message)).toEqual([
      expect.stringMatching(/^createDispatcher .*"maxRedirects"/),
      expect.stringMatching(/^createDispatcher .*"tolerates".*"tolerate"/),
    ]);
  });
});

test('each request on a shared connection keeps its own async context', async () => {
  const { url } = await startEcho();
  const storage = new AsyncLocalStorage();
  const dispatcher = ours({ maxConnectionsPerOrigin: 1 });
  const storesOf = (name) =>
    new Promise((resolve, reject) => {
      const seen = new Set();
      const note = () => void seen.add(storage.getStore());
      async function* body() {
        yield 'a';
        note();
      }
      const handler = { onConnect: note, onHeaders: note, onData: note, onBodySent: note };
      const onComplete = () => resolve([...seen.add(storage.getStore())]);
      const options = { origin: url, path: '/', method: 'POST', body: body() };
      storage.run(name, () =>
        dispatcher.dispatch(options, { ...handler, onComplete, onError: reject }),
      );
    });
  expect(await Promise.all(['a', 'b', 'c'].map(storesOf))).toEqual([['a'], ['b'], ['c']]);
  storage.disable();
});

test('each chunk can be transferred', async () => {
  const { url } = await startFlood(4);
  let size = 0;
  await new Promise((onComplete, onError) => {
    const onData = ({ buffer }) => {
      size += structuredClone(buffer, { transfer: [buffer] }).byteLength;
    };
    ours().dispatch({ origin: url, path: '/', method: 'GET' }, { onData, onComplete, onError });
  });
  expect(size).toBe(4 * PIECE.length);
});

test('nothing of a finished exchange is kept, and the process can end', async () => {
  const program = new URL('released.js', import.meta.url).pathname;
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', program]);
  expect(JSON.parse(stdout)).toEqual({ made: 120, kept: 0, listeners: 0 });
});

test("undici's cache is refused before its redirects, as undici refuses it", () => {
  const { cache, redirect } = undici7.interceptors;
  expect(() => new undici7.Agent().compose(cache(), redirect())).toThrow('cache interceptor');
  expect(() => ours().compose(cache(), redirect())).toThrow('cache interceptor');
});
