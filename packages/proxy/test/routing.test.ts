import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { parse } from 'node:url';
import {
  closedPort,
  localhostCertificate,
  readAll,
  startChallengingProxy,
  startHttpProxy,
  startHttpServer,
  startSocksProxy,
  startTcpServer,
} from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ProxyError } from '../src/index.js';
import { connect, createConnector, createRouter, ProxyAgent } from '../src/node.js';
import { dump, failureOf } from './outcome.js';

const tls = await localhostCertificate();
const auth = { username: 'user', password: 'hunter2' };
const BASIC = `Basic ${btoa('user:hunter2')}`;
const startOrigin = (options) =>
  startHttpServer((request, response) => response.end(request.url), options);
const deadProxy = async () => `http://127.0.0.1:${await closedPort()}`;
const withLogin = (url) => url.replace('//', '//user:hunter2@');

function agentWith(...args) {
  const agent = new ProxyAgent(...args);
  onTestFinished(() => agent.destroy());
  return agent;
}

async function get(url, agent, options = {}) {
  const request = (url.startsWith('https') ? https : http).get(url, { agent, ...options });
  return readAll((await once(request, 'response'))[0]);
}

function watchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message).filter((text) => /unknown/.test(text));
}

describe("other libraries' options", () => {
  const headers = { 'X-Team': 'blue' };

  test.each([
    ['undici', ({ url }) => [{ uri: url, token: BASIC, headers }]],
    ['undici, auth', ({ url }) => [{ uri: url, auth: btoa('user:hunter2'), headers }]],
    [
      "undici's environment",
      ({ url }) => [{ httpProxy: withLogin(url), noProxy: 'b.test', headers }],
    ],
    ['https-proxy-agent', ({ url }) => [withLogin(url), { headers }]],
    [
      'https-proxy-agent, a function',
      ({ url }) => [new URL(withLogin(url)), { headers: () => headers }],
    ],
    [
      'https-proxy-agent 5',
      ({ host, port }) => [
        { host, port: `${port}`, protocol: 'http:', auth: 'user:hunter2', headers },
      ],
    ],
    ['url.parse', ({ url }) => [{ ...parse(withLogin(url)), headers }]],
    [
      'proxy-agent',
      ({ url }) => [
        { getProxyForUrl: async (to) => to.startsWith('http') && withLogin(url), headers },
      ],
    ],
    [
      'axios',
      ({ host, port }) => [
        { proxy: { protocol: 'http', host, port, auth }, proxyHeaders: headers },
      ],
    ],
    ['Node 24', ({ url }) => [{ proxyEnv: { HTTP_PROXY: withLogin(url) }, proxyHeaders: headers }]],
  ])('of %s are honoured by the agent, the connector and the router', async (_, argumentsFor) => {
    const warnings = watchWarnings();
    const [proxy, origin] = [await startHttpProxy({ auth }), await startOrigin()];
    const args = argumentsFor(proxy);
    const agent = agentWith(...args);
    await get(origin.url, agent);
    const connector = createConnector(...args);
    await new Promise((resolve) =>
      connector(new URL(origin.url), (_, socket) => resolve(socket.destroy())),
    );
    const router = createRouter(args.length === 1 ? args[0] : { uri: args[0], ...args[1] });
    const route = await router.route(new URL(origin.url), { tunnel: true });
    (
      await route.open({ signal: new AbortController().signal, timeout: 1000 })
    ).connection.destroy();
    expect(
      proxy.requests.map(({ headers }) => [headers['proxy-authorization'], headers['x-team']]),
    ).toEqual(Array(3).fill([BASIC, 'blue']));
    expect(warnings()).toEqual([]);
    expect(dump([agent, connector, router, route])).not.toMatch(new RegExp(`hunter2|${BASIC}`));
  });

  test("httpProxy serves https too, and requestTls is the origin's", async () => {
    const [proxy, origin] = [await startHttpProxy(), await startOrigin({ tls })];
    await get(
      origin.url,
      agentWith({ httpProxy: proxy.url, env: {}, requestTls: { ca: tls.cert } }),
    );
    expect(proxy.requests).toHaveLength(1);
  });

  test('TLS options after an https proxy are for that proxy alone', async () => {
    const [proxy, origin] = [await startHttpProxy({ tls }), await startOrigin({ tls })];
    const agent = agentWith(proxy.url, { rejectUnauthorized: false });
    expect((await failureOf(get(origin.url, agent))).code).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
    expect(await get(origin.url, agent, { ca: tls.cert })).toBe('/');
  });

  test('onProxyAuth is asked once', async () => {
    const proxy = await startChallengingProxy(() => ['Negotiate']);
    const onProxyAuth = async ({ scheme }) => ({
      headers: { 'Proxy-Authorization': `${scheme} a` },
    });
    await failureOf(get('https://a.test/', agentWith(proxy.url, { onProxyAuth })));
    expect(proxy.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([
      undefined,
      'Negotiate a',
    ]);
  });

  test('that are unknown get one warning each', async () => {
    const warnings = watchWarnings();
    for (let times = 0; times < 2; times++) {
      new ProxyAgent('p.test', { maxSocket: 1 });
      createConnector({ proxxy: 'p.test' });
      await failureOf(connect({ timeOut: 1 }));
    }
    expect(warnings()).toEqual([
      expect.stringMatching(/ProxyAgent.*maxSocket.*"maxSockets"/),
      expect.stringMatching(/createConnector.*proxxy.*"proxy"/),
      expect.stringMatching(/connect.*timeOut.*"timeout"/),
    ]);
  });
});

describe('a list', () => {
  test('is tried in order, and a plain request fits the route that it ends on', async () => {
    const [dead, origin] = [withLogin(await deadProxy()), await startOrigin()];
    const [proxy, socks] = [await startHttpProxy(), await startSocksProxy()];
    for (const last of [proxy.url, socks.url, undefined]) {
      expect(await get(`${origin.url}/a`, agentWith({ proxy: async () => [dead, last] }))).toBe(
        '/a',
      );
    }
    expect([proxy.requests.length, socks.targets.length, origin.requests.length]).toEqual([
      1, 1, 3,
    ]);
    expect(
      dump([proxy, origin].flatMap(({ requests }) => requests.map(({ headers }) => headers))),
    ).not.toContain(BASIC);
  });

  test('passes over a proxy that never answers, within the deadline', async () => {
    const [proxy, { host, port }] = [
      await startHttpProxy(),
      await startTcpServer((socket) => socket.end('hi')),
    ];
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    const lookup = () => void vi.advanceTimersByTimeAsync(10_000);
    expect(
      await readAll(await connect({ proxy: ['never.test', proxy.url], host, port, lookup })),
    ).toBe('hi');
  });

  test.each([
    ['refuses', () => startHttpProxy({ auth }), 'ProxyUnauthorized'],
    ['hangs up', () => startTcpServer((socket) => socket.end()), 'ProxyConnect'],
    ['has a bad certificate', () => startHttpProxy({ tls }), 'ProxyConnect'],
  ])('ends at a proxy that %s, and the error lists each attempt', async (_, start, code) => {
    const [dead, proxy, origin] = [await deadProxy(), await start(), await startOrigin()];
    const list = [withLogin(dead), proxy.url, undefined];
    const error = await failureOf(
      connect({ proxy: () => list, host: origin.host, port: origin.port }),
    );
    expect(error).toMatchObject({
      code,
      attempts: [{ proxy: dead, error: { cause: { code: 'ECONNREFUSED' } } }, { proxy: proxy.url }],
    });
    expect(error.message).toMatch(new RegExp(`${dead} .*ECONNREFUSED.*${proxy.url}`));
    expect([origin.sockets, dump(error).includes('hunter2')]).toEqual([[], false]);
  });

  test.each([
    ['only dead proxies', async () => [await deadProxy(), await deadProxy()], /No route worked/],
    ['an empty list', () => [], /empty/],
    ['an empty string', () => '', /missing/],
    ['a number', () => 3128, /must be a URL/],
    ['an error', () => Promise.reject(new Error('mine')), /mine/],
    ['nothing in time', () => new Promise(() => {}), /within 20 ms/, 20],
  ])(
    'never goes direct when the function gives %s',
    async (_, proxy, message, timeout = undefined) => {
      const origin = await startOrigin();
      await expect(get(origin.url, agentWith({ proxy, timeout }))).rejects.toThrow(message);
      expect(origin.sockets).toEqual([]);
    },
  );
});

describe('a function', () => {
  test('sees each URL, unless noProxy has it, and its answers keep connections apart', async () => {
    const [a, b, origin] = [await startHttpProxy(), await startHttpProxy(), await startOrigin()];
    const proxy = ({ pathname }) => ({ '/a': a.url, '/b': b.url })[pathname];
    const agent = agentWith({ proxy });
    for (const path of ['/a', '/b', '/c', '/a']) await get(origin.url + path, agent);
    await get(`${origin.url}/a`, agentWith({ proxy, noProxy: '127.0.0.0/8' }));
    expect([a.requests.length, a.sockets.length, b.requests.length]).toEqual([2, 1, 1]);
  });

  test.each([
    ['request', /mine/],
    ['agent', /agent was destroyed/],
  ])('is not waited for once the %s is destroyed', async (name, message) => {
    const agent = agentWith({ proxy: () => new Promise(() => {}) });
    const request = http.get('http://a.test/', { agent });
    ({ request, agent })[name].destroy(new Error('mine'));
    await expect(once(request, 'response')).rejects.toThrow(message);
  });
});

test("the reply to CONNECT reaches the caller, and the agent's listeners", async () => {
  const replies = ['200 Open', '200 Open', '403 No'];
  const proxy = await startTcpServer((socket) =>
    socket.once('data', () =>
      socket.end(`HTTP/1.1 ${replies.shift()}\r\nX-Exit: a\r\nVia: b\r\nVia: c\r\n\r\n`),
    ),
  );
  const socket = await connect({ proxy: proxy.url, host: 'a.test', port: 22 });
  expect(socket.destroy().proxyResponse.headers.get('x-exit')).toBe('a');
  const agent = agentWith(proxy.url);
  for (const [statusCode, statusText] of [
    [200, 'Open'],
    [403, 'No'],
  ]) {
    const request = https.get('https://a.test/', { agent, ca: tls.cert }).on('error', () => {});
    const [[ofRequest], [ofAgent, whose]] = await Promise.all(
      [request, agent].map((emitter) => once(emitter, 'proxyConnect')),
    );
    expect(ofRequest).toEqual({
      statusCode,
      statusText,
      headers: { 'x-exit': 'a', via: ['b', 'c'] },
    });
    expect([ofAgent === ofRequest, whose === request]).toEqual([true, true]);
  }
});

test.each([{}, { auth }])(
  'a proxy that closes after each answer, unannounced, loses no request: %j',
  async (options) => {
    const seen = [];
    const proxy = await startTcpServer((socket) =>
      socket.on('data', (bytes) => {
        if (socket.bytesWritten > 0) return socket.destroy();
        seen.push(String(bytes).split(' ')[0]);
        socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
      }),
    );
    const agent = agentWith({ proxy: proxy.url, maxSockets: 1, ...options });
    const methods = ['GET', 'POST', 'POST', 'GET'];
    const send = async (method) =>
      readAll((await once(http.request('http://a.test/', { agent, method }).end(), 'response'))[0]);
    expect([await Promise.all(methods.map(send)), seen]).toEqual([Array(4).fill('ok'), methods]);
  },
);

test("what came with the reply is read before the peer's reset", async () => {
  const proxy = await startTcpServer((socket) =>
    socket.once('data', () => socket.write('HTTP/1.1 200 OK\r\n\r\n554 no')),
  );
  const socket = await connect({ proxy: proxy.url, host: 'a.test', port: 25 });
  await once(proxy.sockets[0].resetAndDestroy(), 'close');
  await new Promise((resolve) => setTimeout(resolve, 10));
  const pieces = socket[Symbol.asyncIterator]();
  expect(String((await pieces.next()).value)).toBe('554 no');
  await expect(pieces.next()).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test("instanceof holds for another copy's error", async () => {
  const copy = await import('@x/proxy');
  expect(copy.ProxyError).not.toBe(ProxyError);
  expect(new copy.ProxyError('ProxyConfig', '')).toBeInstanceOf(ProxyError);
});
