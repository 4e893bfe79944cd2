// Plain requests through a proxy that reads them: its challenges, and its connections.
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { closedPort, readAll, startHttpProxy, startHttpServer, startSocksProxy } from '@x/testing';
import { describe, expect, test } from 'vitest';
import {
  CLIENTS,
  failureOf,
  jsonFrom,
  MiB,
  OK,
  onSockets,
  piecesOf,
  startEcho,
  startScripted,
  textFrom,
  until,
} from './clients.js';

const TARGET = 'http://origin.test/a?b';
const proxyAuth = { username: 'me', password: 'hunter2' };
const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
const DEMAND = 'HTTP/1.1 407 No\r\nProxy-Authenticate: Digest realm="r", nonce="n"\r\n';

function isSigned({ method, headers }) {
  const pairs = (headers['proxy-authorization'] ?? '').matchAll(/(\w+)=(?:"([^"]*)"|([^,]*))/g);
  const { uri, nonce, nc, cnonce, response } = Object.fromEntries(
    [...pairs].map(([, name, quoted, bare]) => [name, quoted ?? bare]),
  );
  return (
    response === md5(md5('me', 'r', 'hunter2'), nonce, nc, cnonce, 'auth', md5(method, uri)) &&
    nonce
  );
}

/** Demands Digest, and answers for the origin. `acted` has the body of each request that it took. */
async function startDigestProxy(fields = {}) {
  const state = { nonce: 'first', acted: [] };
  const proxy = await startHttpServer(async (request, response) => {
    const nonce = isSigned(request);
    if (nonce === state.nonce) {
      state.acted.push(await readAll(request));
      response.end('ok');
    } else {
      const challenge = `Digest realm="r", qop="auth", nonce="${state.nonce}", stale=${Boolean(nonce)}`;
      response
        .writeHead(407, { 'Proxy-Authenticate': ['Other', challenge], ...fields })
        .end('Log in');
    }
  });
  return { ...proxy, state };
}

describe.each(CLIENTS)('on %s', (_, create) => {
  describe.each([
    ['keeps the connection', {}],
    ['closes it', { Connection: 'close' }],
  ])('Digest, with a proxy that %s,', (_, fields) => {
    test.each([
      ['a string', 'request', () => 'x', 1],
      ['long bytes', 'request', () => Buffer.alloc(MiB, 'x'), MiB],
      ['a stream', 'request', () => piecesOf('x', Buffer.from('x')), 2],
      ['a long stream', 'request', () => piecesOf(...Array(3).fill('x'.repeat(MiB))), 3 * MiB],
      ['a function', 'request', () => () => piecesOf('x'), 1],
      ['a Blob', 'fetch', () => new Blob(['x'.repeat(2 * MiB)]), 2 * MiB],
    ])('posts %s once', async (_, name, body, size) => {
      const proxy = await startDigestProxy(fields);
      const client = create({ proxy: proxy.url, proxyAuth });
      const response = await client[name](TARGET, { method: 'POST', body: body() });
      expect(await readAll(response.body)).toBe('ok');
      expect(proxy.state.acted.map(({ length }) => length)).toEqual([size]);
    });
  });

  test('Digest is asked for once, and again for a stale nonce', async () => {
    const proxy = await startDigestProxy();
    const client = create({ proxy: proxy.url, proxyAuth, proxyAuthScheme: 'digest' });
    const counts = [];
    for (const nonce of ['first', 'first', 'second']) {
      proxy.state.nonce = nonce;
      await textFrom(client.request(TARGET));
      counts.push(proxy.requests.length);
    }
    expect([counts, proxy.sockets.length]).toEqual([[2, 3, 5], 1]);
    expect(proxy.requests[0].headers).not.toHaveProperty('proxy-authorization');
  });

  test('a wrong password fails, and no error shows it', async () => {
    const proxy = await startDigestProxy();
    const client = create({ proxy: proxy.url, proxyAuth: { ...proxyAuth, password: 'letmein' } });
    const error = await failureOf(client.fetch(TARGET));
    expect(error).toMatchObject({
      code: 'ProxyUnauthorized',
      cause: { response: { statusCode: 407 } },
    });
    expect(inspect(error, { depth: 9 })).not.toContain('letmein');
  });

  test.each([
    ['no body', {}],
    ['a long body', { body: Buffer.alloc(MiB) }],
    ['a body that waits for 100', { body: 'x', headers: { Expect: '100-continue' } }],
  ])('the hook has its rounds on one connection, for %s', async (_, options) => {
    const proxy = await startHttpServer((request, response) => {
      const next = { undefined: 'Turns', 'Turns 1': 'Turns again' }[
        request.headers['proxy-authorization']
      ];
      request.resume().on('end', () => response.end('ok'));
      response
        .writeHead(next ? 407 : 200, next ? { 'Proxy-Authenticate': next } : {})
        .flushHeaders();
    });
    let round = 0;
    const client = create({ proxy: proxy.url, onProxyChallenge: async () => `Turns ${++round}` });
    expect(await textFrom(client.request(TARGET, options))).toBe('ok');
    expect([proxy.requests.length, proxy.sockets.length]).toEqual([3, 1]);
  });

  test('a proxy that closes without a word gets each request once', async () => {
    const proxy = await startScripted((socket, turn) => (turn === 0 ? OK : void socket.end()));
    const client = create({ proxy: proxy.url });
    for (const method of ['GET', 'GET', 'POST', 'POST']) {
      expect(await textFrom(client.request(TARGET, { method }))).toBe('ok');
    }
    expect(proxy.heads).toHaveLength(4);
  });

  test('a list is tried in order, and ends in a direct connection only if it says so', async () => {
    const [server, socks] = [await startEcho(), await startSocksProxy()];
    const down = `http://127.0.0.1:${await closedPort()}`;
    const headers = { 'Proxy-Authorization': 'Basic mine' };
    const send = (list) =>
      jsonFrom(create({ proxy: async () => list }).request(`${server.url}/a`, { headers }));
    await expect(send([down, down])).rejects.toMatchObject({ name: 'ProxyError' });
    expect(server.sockets).toEqual([]);
    for (const last of [socks.url, undefined]) {
      const seen = await send([down, last]);
      expect([seen.url, seen.headers['proxy-authorization']]).toEqual(['/a', undefined]);
    }
    expect(socks.targets).toHaveLength(1);
  });

  test('a function chooses for each request, and each choice has its own connections', async () => {
    const [server, proxy] = [await startEcho(), await startHttpProxy()];
    const client = create({
      proxy: ({ pathname }) => (pathname === '/far' ? proxy.url : undefined),
    });
    for (const path of ['/near', '/far', '/near', '/far'])
      await textFrom(client.request(server.url + path));
    expect(proxy.requests.map(({ url }) => url)).toEqual(Array(2).fill(`${server.url}/far`));
    expect(proxy.sockets).toHaveLength(1);
  });
});

test.each([
  ['two lengths', `${DEMAND}Content-Length: 1\r\nContent-Length: 2\r\n\r\n`],
  ['a head that is cut off', DEMAND],
  ['a bad chunk', `${DEMAND}Connection: keep-alive\r\nTransfer-Encoding: chunked\r\n\r\nz\r\n`],
])('a 407 with %s is still a 407', async (_, wire) => {
  const { url } = await startScripted((socket) => void socket.end(wire));
  for (const login of [undefined, proxyAuth]) {
    await expect(onSockets({ proxy: url, proxyAuth: login }).request(TARGET)).rejects.toMatchObject(
      { code: 'ProxyUnauthorized' },
    );
  }
});

test('a 407 with a long body is answered on a new connection', async () => {
  const wire = `${DEMAND}Connection: keep-alive\r\nContent-Length: ${MiB}\r\n\r\n${'x'.repeat(MiB - 1)}`;
  const proxy = await startScripted((_socket, _turn, head) =>
    head.includes('Digest') ? OK : wire,
  );
  expect(await textFrom(onSockets({ proxy: proxy.url, proxyAuth }).request(TARGET))).toBe('ok');
  expect(proxy.sockets).toHaveLength(2);
});

test('a long stream that a late 407 has spent is an error, and is not sent in part', async () => {
  const proxy = await startHttpServer(async (request, response) => {
    await readAll(request);
    if (request.method === 'POST')
      response.writeHead(407, { 'Proxy-Authenticate': 'Digest realm="r", nonce="n"' });
    response.end();
  });
  const client = onSockets({ proxy: proxy.url, proxyAuth });
  await client.request(TARGET);
  await expect(
    client.request(TARGET, { body: piecesOf('x'.repeat(2 * MiB), 'x') }),
  ).rejects.toThrow('spent');
  expect(proxy.requests).toHaveLength(2);
});

describe.each([
  ['choosing a proxy', (stall) => ({ proxy: stall })],
  ['answering a challenge', (stall, proxy) => ({ proxy, onProxyChallenge: stall })],
])('%s', (_, optionsOf) => {
  test.each([
    ['AbortError', (_client, controller) => controller.abort(), {}],
    ['ClientClosed', (client) => client.close({ timeout: 0 }), {}],
    ['ConnectTimeout', () => {}, { connect: 200 }],
  ])('ends in %s', async (outcome, stop, timeouts) => {
    const { url } = await startScripted(`${DEMAND}Content-Length: 0\r\n\r\n`);
    let isAsked = false;
    const stall = () =>
      new Promise(() => {
        isAsked = true;
      });
    const client = onSockets({ ...optionsOf(stall, url), timeouts });
    const controller = new AbortController();
    let error;
    failureOf(client.request(TARGET, { signal: controller.signal })).then((each) => {
      error = each;
    });
    await until(() => isAsked || error);
    stop(client, controller);
    await until(() => error);
    expect([error.name, error.code]).toContain(outcome);
  });
});

test.each([
  [{ rawTarget: '/a/../b' }, 'GET ORIGIN/a/../b'],
  [{ method: 'OPTIONS', rawTarget: '*' }, 'OPTIONS ORIGIN'],
  [{ rawTarget: 'http://other.test/' }, 'CONNECT HOST'],
  [{ rawTarget: '@other.test/' }, 'CONNECT HOST'],
  [{ tunnel: true }, 'CONNECT HOST'],
])('with %j a proxy is sent only to the host of the URL', async (options, line) => {
  const proxy = await startScripted('HTTP/1.1 502 No\r\nContent-Length: 0\r\n\r\n');
  await onSockets({ proxy: proxy.url })
    .request('http://origin.test:81', options)
    .catch(() => {});
  expect(proxy.heads[0].split(' HTTP/')[0]).toBe(
    line.replace('ORIGIN', 'http://HOST').replace('HOST', 'origin.test:81'),
  );
});

test.each([
  ['undici', (url) => ({ uri: url })],
  ["undici's EnvHttpProxyAgent", (url) => ({ httpProxy: url })],
  ['proxy-agent', (url) => ({ getProxyForUrl: () => url })],
  [
    'https-proxy-agent',
    (url) => ({ proxy: { host: '127.0.0.1', port: Number(new URL(url).port) } }),
  ],
])('the options of %s are honoured', async (_, optionsOf) => {
  const [server, proxy] = [await startEcho(), await startHttpProxy()];
  await onSockets(optionsOf(proxy.url)).fetch(server.url);
  expect(proxy.requests).toHaveLength(1);
});

test('a long stream that waits for a 407 goes on after an early success', async () => {
  const proxy = await startScripted(() => {});
  const body = piecesOf('x'.repeat(2 * MiB));
  const pending = onSockets({ proxy: proxy.url, proxyAuth }).request(TARGET, { body });
  await until(() => proxy.received[0]?.length > MiB);
  proxy.peers[0].write(OK);
  await pending;
  await until(() => proxy.received[0].endsWith('x\r\n0\r\n\r\n'));
});
