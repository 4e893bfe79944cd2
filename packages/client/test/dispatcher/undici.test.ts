// Most tests also run on undici's own Agent, so that what they expect is what undici does.
import { EventEmitter, once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { localhostCertificate, startHttpServer, startTcpServer } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import {
  destroying,
  ours,
  PIECE,
  settled,
  startEcho,
  startFlood,
  startRaw,
  UNDICIS,
  undici6,
  undici7,
} from './dispatchers.js';

const agent = (undici) => (options?) => destroying(new undici.Agent(options));
const at = ({ url }, options = {}) => ({ origin: url, path: '/', method: 'GET', ...options });
const codeOf = (promise) => promise.then(expect.unreachable, (error) => error.code);
const WITH_TRAILERS =
  'HTTP/1.1 103 Hints\r\nLink: </a>\r\n\r\n' +
  'HTTP/1.1 200 Fine\r\nA: 1\r\na: 2\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\nT: u\r\n\r\n';

/** `undici.request` and its like use only `dispatch`. This gives them the shape of methods. */
const through = (undici) => (options?) => {
  const dispatcher = ours(options);
  const method =
    (name) =>
    ({ origin, ...rest }, ...more) =>
      undici[name](origin, { ...rest, dispatcher }, ...more);
  const names = ['request', 'stream', 'pipeline', 'upgrade'];
  return Object.fromEntries(names.map((name) => [name, method(name)]));
};

describe.each([
  ['our methods', ours],
  ["undici 6's functions", through(undici6)],
  ["undici 7's functions", through(undici7)],
  ["undici's Agent", agent(undici7)],
])('%s', (_, create) => {
  test('request gives interim responses, repeated fields and trailers', async () => {
    const infos = [];
    const options = { opaque: 7, onInfo: (info) => infos.push(info) };
    const { body, ...response } = await create().request(
      at(await startRaw(WITH_TRAILERS), options),
    );
    expect(await body.text()).toBe('ok');
    const expected = {
      statusCode: 200,
      headers: { a: ['1', '2'] },
      trailers: { t: 'u' },
      opaque: 7,
    };
    expect(response).toMatchObject(expected);
    expect(infos).toEqual([{ statusCode: 103, headers: { link: '</a>' } }]);
  });

  test('request takes every kind of body and of fields', async () => {
    const [server, dispatcher] = [await startEcho(), create()];
    const echo = async (options) => (await dispatcher.request(at(server, options))).body.json();
    const bytes = new TextEncoder().encode('ab');
    const streams = [Readable.from(['a', 'b']), new Blob(['ab']).stream(), ['a', 'b'].values()];
    for (const body of ['ab', bytes, bytes.buffer, new Blob(['ab']), ...streams]) {
      expect((await echo({ method: 'POST', body })).body).toBe('ab');
    }
    const pairs = new Map([['a', ['1', '2']]]);
    for (const headers of [{ a: [1, '2'], b: undefined }, ['a', '1', 'A', '2'], pairs]) {
      expect((await echo({ headers })).headers).toMatchObject({ a: '1, 2' });
    }
    expect((await echo({ query: { a: ['b c', 1] } })).url).toBe('/?a=b%20c&a=1');
  });

  test.each([
    [{ headers: { a: 'b\r\nc: d' } }, 'UND_ERR_INVALID_ARG'],
    [{ method: 'G T' }, 'UND_ERR_INVALID_ARG'],
    [{ method: 'POST', body: 5 }, 'UND_ERR_INVALID_ARG'],
    [
      { method: 'PUT', body: 'a', headers: { 'content-length': 2 } },
      'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH',
    ],
  ])('request refuses %j', async (options, code) => {
    expect(await codeOf(create().request(at(await startEcho(), options)))).toBe(code);
  });

  test('an upload waits for the server, and an abort destroys it', async () => {
    const server = await startTcpServer((socket) => socket.pause());
    let count = 0;
    const body = new Readable({ read: () => body.push(++count < 256 ? PIECE : null) });
    const signal = new EventEmitter();
    const response = create().request(at(server, { method: 'PUT', body, signal }));
    await vi.waitUntil(() => count > 0, { interval: 1 });
    expect(await settled(() => count)).toBeLessThan(128);
    signal.emit('abort');
    expect(await codeOf(response)).toBe('UND_ERR_ABORTED');
    await vi.waitUntil(() => body.destroyed, { interval: 1 });
  });

  test('an upload that fails gives its error, and is not taken for whole', async () => {
    const server = await startEcho();
    const failure = new Error('mine');
    async function* body() {
      yield 'a';
      await vi.waitUntil(() => server.requests.length, { interval: 1 });
      throw failure;
    }
    await expect(create().request(at(server, { method: 'PUT', body: body() }))).rejects.toBe(
      failure,
    );
    await server.allClosed();
    expect(server.requests[0].complete).toBe(false);
  });

  test('a body that is destroyed closes its connection', async () => {
    const server = await startFlood(128);
    const { body } = await create().request(at(server));
    expect(await settled(() => server.progress.sent)).toBeLessThan(64);
    body.on('error', () => {}).destroy();
    await vi.waitUntil(() => server.sockets[0].destroyed, { interval: 1 });
  });

  test('stream and pipeline join the bodies to streams', async () => {
    const sink = new PassThrough();
    const written = text(sink);
    const { trailers } = await create().stream(at(await startRaw(WITH_TRAILERS)), () => sink);
    expect([await written, trailers]).toEqual(['ok', { t: 'u' }]);
    const server = await startEcho();
    const duplex = create().pipeline(at(server, { method: 'PUT' }), ({ body }) => body);
    expect(JSON.parse(await text(duplex.end('ab'))).body).toBe('ab');
  });

  test('upgrade gives the socket with its first bytes, or an error if it is declined', async () => {
    const head = 'HTTP/1.1 101 On\r\nConnection: upgrade\r\nUpgrade: chat\r\n\r\n';
    const options = { protocol: 'chat' };
    const { headers, socket } = await create().upgrade(at(await startRaw(`${head}hi`), options));
    expect([headers.upgrade, await text(socket)]).toEqual(['chat', 'hi']);
    expect(await codeOf(create().upgrade(at(await startEcho(), options)))).toBe('UND_ERR_SOCKET');
  });
});

describe.each([
  ['our dispatcher', ours],
  ["undici's Agent", agent(undici7)],
])('%s', (_, create) => {
  test('a handler of either interface hears everything in order, and can pause', async () => {
    const server = await startRaw(WITH_TRAILERS);
    const older = [];
    await new Promise((resolve, onError) =>
      create().dispatch(at(server), {
        onConnect: () => older.push('start'),
        onHeaders(status, fields, resume, reason) {
          older.push(`${status} ${reason} ${fields}`);
          if (status === 200) setImmediate(() => older.push('resume') && resume());
          return status !== 200;
        },
        onData: (chunk) => older.push(`${chunk}`),
        onComplete: (trailers) => resolve(older.push(`${trailers}`)),
        onError,
      }),
    );
    const final = '200 Fine A,1,a,2,Transfer-Encoding,chunked';
    expect(older).toEqual(['start', '103 Hints Link,</a>', final, 'resume', 'ok', 'T,u']);

    const newer = [];
    await new Promise((resolve, reject) =>
      create().dispatch(at(server), {
        onRequestStart: () => newer.push('start'),
        onResponseStart(controller, status, headers, reason) {
          newer.push(`${status} ${reason} ${headers.a}`);
          if (status !== 200) return;
          controller.pause();
          setImmediate(() => newer.push('resume') && controller.resume());
        },
        onResponseData: (_, chunk) => newer.push(`${chunk}`),
        onResponseEnd: (_, trailers) => resolve(newer.push(trailers.t)),
        onResponseError: (_, error) => reject(error),
      }),
    );
    expect(newer).toEqual(['start', '103 Hints undefined', '200 Fine 1,2', 'resume', 'ok', 'u']);
  });

  test('connect gives a socket', async () => {
    const server = await startEcho();
    server.server.on('connect', ({ url }, socket) => socket.end(`HTTP/1.1 200 OK\r\n\r\n${url}`));
    const { statusCode, socket } = await create().connect(at(server, { path: 'a.test:22' }));
    expect([statusCode, await text(socket)]).toEqual([200, 'a.test:22']);
  });

  test('a path is sent as it is, and cannot lead to another host', async () => {
    const [server, dispatcher] = [await startEcho(), create()];
    for (const path of ['/a/../b?', '//a.test/b']) {
      expect((await (await dispatcher.request(at(server, { path }))).body.json()).url).toBe(path);
    }
  });

  test('TLS asks for the name in the Host field', async () => {
    const tls = await localhostCertificate();
    const server = await startHttpServer(({ socket }, reply) => reply.end(socket.servername), {
      tls,
    });
    const dispatcher = create({ connect: { ca: tls.cert } });
    const { body } = await dispatcher.request(at(server, { headers: { host: 'localhost:1' } }));
    expect(await body.text()).toBe('localhost');
  });

  test('close lets running and waiting requests finish, and refuses others', async () => {
    const [server, dispatcher] = [await startEcho(), create({ connections: 1 })];
    const responses = [1, 2].map(() => dispatcher.request(at(server)));
    const closed = new Promise((resolve) => dispatcher.close(resolve));
    expect(await codeOf(dispatcher.request(at(server)))).toBe('UND_ERR_CLOSED');
    for (const { body } of await Promise.all(responses)) expect((await body.json()).url).toBe('/');
    expect([await closed, dispatcher.closed, dispatcher.destroyed]).toEqual([null, true, true]);
    await server.allClosed();
  });

  test.each([
    [undefined, 'UND_ERR_DESTROYED'],
    [Object.assign(new Error('mine'), { code: 'MINE' }), 'MINE'],
  ])('destroy(%s) fails running and waiting requests', async (error, code) => {
    const server = await startRaw('HTTP/1.1 200 OK\r\n\r\n', 'write');
    const dispatcher = create({ connections: 1 });
    const { body } = await dispatcher.request(at(server));
    const failures = [body.text(), dispatcher.request(at(server))].map(codeOf);
    await dispatcher.destroy(error);
    expect(await Promise.all(failures)).toEqual([code, code]);
    expect(await codeOf(dispatcher.request(at(server)))).toBe('UND_ERR_DESTROYED');
    await server.allClosed();
    expect(server.sockets).toHaveLength(1);
  });
});

describe.each(UNDICIS)('with %s', (_, undici) => {
  test('its interceptors and RetryAgent work', async () => {
    const server = await startHttpServer(({ url }, response) => {
      if (server.requests.length % 3 === 1) response.writeHead(503).end();
      else if (url === '/') response.writeHead(302, { Location: '/b' }).end('Moved');
      else response.end(url);
    });
    const retrying = { minTimeout: 1 };
    const redirect = undici.interceptors.redirect({ maxRedirections: 1 });
    for (const dispatcher of [
      ours().compose(undici.interceptors.retry(retrying), redirect),
      new undici.RetryAgent(ours(), retrying).compose(redirect),
    ]) {
      expect(await (await dispatcher.request(at(server))).body.text()).toBe('/b');
    }
  });

  test('a timeout of one request is an instance of its error', async () => {
    const { url } = await startRaw('', 'write');
    const response = undici.request(url, { dispatcher: ours(), headersTimeout: 5 });
    await expect(response).rejects.toBeInstanceOf(undici.errors.HeadersTimeoutError);
  });
});

test('maxRedirections is followed, with no credentials for another origin', async () => {
  const echo = await startEcho();
  const { url } = await startHttpServer((_, reply) =>
    reply.writeHead(307, { Location: echo.url }).end(),
  );
  const options = { method: 'PUT', body: 'a', headers: { Cookie: 'b' }, maxRedirections: 1 };
  const { body, context } = await undici6.request(url, { ...options, dispatcher: ours() });
  const sent = await body.json();
  expect([sent.body, sent.headers.cookie, context.history.length]).toEqual(['a', undefined, 2]);
});

test('a slow reader of request gets every byte that came before an error', async () => {
  const server = await startRaw('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab');
  const dispatcher = ours();
  const { body } = await dispatcher.request(at(server));
  await dispatcher.close();
  expect(String(body.read())).toBe('ab');
  expect((await once(body, 'error'))[0].code).toBe('UND_ERR_SOCKET');
});

test('a request that waits for a connection can be aborted at once', async () => {
  const server = await startRaw('HTTP/1.1 200 OK\r\n\r\n', 'write');
  const dispatcher = ours({ connections: 1 });
  await dispatcher.request(at(server));
  const aborter = new AbortController();
  const waiting = dispatcher.request(at(server, { signal: aborter.signal }));
  await settled(() => 0);
  aborter.abort('mine');
  await expect(waiting).rejects.toBe('mine');
});

test('the body that request gives is read once, into bytes of its own', async () => {
  const { body } = await ours().request(at(await startRaw(WITH_TRAILERS)));
  expect([(await body.bytes()).buffer.byteLength, body.bodyUsed]).toEqual([2, true]);
  await expect(body.text()).rejects.toThrow(TypeError);
});

test('a stream that is shorter than its Content-Length is refused', async () => {
  const server = await startEcho();
  for (const [method, pieces] of [
    ['PUT', ['a']],
    ['PUT', []],
    ['DELETE', []],
  ]) {
    const options = { method, body: Readable.from(pieces), headers: { 'content-length': 2 } };
    const code = await codeOf(ours().request(at(server, options)));
    expect(code).toBe('UND_ERR_REQ_CONTENT_LENGTH_MISMATCH');
  }
});

test.each([[['ab']], [['ab', 'cd']]])('a stream may fill one buffer with %j', async (texts) => {
  async function* refilling() {
    const buffer = Buffer.alloc(2);
    for (const each of texts) yield buffer.fill(each);
    buffer.fill(0);
  }
  const headers = { 'content-length': 2 * texts.length };
  const options = { method: 'PUT', body: refilling(), headers };
  const { body } = await ours().request(at(await startEcho(), options));
  expect((await body.json()).body).toBe(texts.join(''));
});

test('a GET whose stream proves empty is not chunked', async () => {
  const duplex = ours().pipeline(at(await startEcho()), ({ body }) => body);
  expect(JSON.parse(await text(duplex.end())).headers).not.toHaveProperty('transfer-encoding');
});

test('a stream that has been read is refused', async () => {
  const body = Readable.from(['a']);
  await text(body);
  const response = ours().request(at(await startEcho(), { method: 'PUT', body }));
  await expect(response).rejects.toThrow(TypeError);
});
