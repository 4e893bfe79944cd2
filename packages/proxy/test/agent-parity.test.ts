// One table of scenarios, run on Node's own agents and on ProxyAgent by each kind of route.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { createSecureContext } from 'node:tls';
import {
  localhostCertificate,
  readAll,
  startHttpProxy,
  startHttpServer,
  startSocksProxy,
  startTcpServer,
} from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ProxyAgent } from '../src/node.js';

const tls = await localhostCertificate();
const secureContext = createSecureContext({ ca: tls.cert });
const auth = { username: 'user', password: 'hunter2' };
const count = (lists) => Object.values(lists).flat().length;
const nextTurn = () => new Promise(setImmediate);

/** The status, or the error's code. */
function outcomeOf(request) {
  return once(request, 'response').then(
    async ([response]) => readAll(response).then(() => response.statusCode),
    (error) => error.code ?? error.message,
  );
}

const ANY = {
  async 'events come in order'({ get }) {
    const events = [];
    const hear = (emitter, names) => {
      for (const name of names) emitter.on(name, () => events.push(name));
    };
    const request = get();
    hear(request, ['socket', 'response', 'close']);
    request.on('socket', (socket) => hear(socket, ['connect', 'secureConnect']));
    await outcomeOf(request);
    await nextTurn();
    return events;
  },
  async 'a socket is reused, and counted'({ get, agent }) {
    const first = get();
    await Promise.all([outcomeOf(first), once(agent, 'free')]);
    const idle = [count(agent.sockets), count(agent.freeSockets)];
    const second = get();
    await outcomeOf(second);
    return [idle, second.reusedSocket, second.socket === first.socket, agent.totalSocketCount];
  },
  async 'the socket is a net.Socket with an address'({ get }) {
    const [{ socket }] = await once(get(), 'response');
    return [
      socket instanceof net.Socket,
      socket.remoteAddress,
      socket.address().port === socket.localPort,
      socket.bytesRead > 0,
      socket.pending,
      socket.readyState,
    ];
  },
  async 'keepAlive: false closes'({ get, agentWith }) {
    const request = get({ agent: agentWith({ keepAlive: false }) });
    await Promise.all([outcomeOf(request), once(request, 'close')]);
    return request.socket.destroyed;
  },
  async 'maxSockets queues, each request in its own context'({ get, agentWith }) {
    const [agent, storage] = [agentWith({ maxSockets: 1 }), new AsyncLocalStorage()];
    const send = (id) =>
      new Promise((resolve) => {
        const headers = id === 2 ? { Connection: 'close' } : {};
        get({ agent, headers }).on('response', (response) =>
          resolve(response.resume() && storage.getStore()),
        );
      });
    const stores = [1, 2, 3].map((id) => storage.run(id, send, id));
    return [count(agent.requests), await Promise.all(stores)];
  },
  async 'maxFreeSockets limits the idle'({ get, agentWith }) {
    const agent = agentWith({ maxFreeSockets: 1 });
    await Promise.all([get({ agent }), get({ agent })].map(outcomeOf));
    await nextTurn();
    return count(agent.freeSockets);
  },
  async 'an idle socket that the peer closes leaves the pool'({ get, agent, peer }) {
    await Promise.all([outcomeOf(get()), once(agent, 'free')]);
    peer.sockets.at(-1).destroy();
    await vi.waitUntil(() => agent.totalSocketCount === 0, { interval: 2, timeout: 10_000 });
    return outcomeOf(get());
  },
  async 'timeouts fire, and do not destroy'({ get, agentWith }) {
    const path = '/silent';
    const requests = [
      get({ path, timeout: 5 }),
      get({ path }).setTimeout(5),
      get({ path, agent: agentWith({ timeout: 5 }) }),
    ];
    return Promise.all(
      requests.map((request) => once(request, 'timeout').then(() => request.destroyed)),
    );
  },
  async 'a signal, destroy and agent.destroy end a request'({ get, agent, origin }) {
    const controller = new AbortController();
    const path = '/silent';
    const requests = [get({ path, signal: controller.signal }), get({ path }), get({ path })];
    const outcomes = Promise.all(requests.map(outcomeOf));
    await vi.waitUntil(() => origin.waiting.length === 3, { interval: 2, timeout: 10_000 });
    controller.abort();
    requests[1].destroy(new Error('mine'));
    agent.destroy();
    return outcomes;
  },
  'a request that is destroyed at once reports its error': ({ get }) =>
    outcomeOf(get().destroy(new Error('mine'))),
  async 'socket options of the agent and of the request are used'({ get, agentWith }) {
    const requests = [
      get({ agent: agentWith({ highWaterMark: 1234 }) }),
      get({ highWaterMark: 4321 }),
    ];
    return Promise.all(
      requests.map(
        async (request) => (await once(request, 'response'))[0].socket.writableHighWaterMark,
      ),
    );
  },
  async "a subclass's hooks are called"({ get, agentWith }) {
    const [agent, calls] = [agentWith({}), []];
    for (const name of ['createConnection', 'keepSocketAlive', 'reuseSocket']) {
      const inherited = Object.getPrototypeOf(agent)[name];
      agent[name] = (...args) => calls.push(name) && inherited.apply(agent, args);
    }
    for (let times = 0; times < 2; times++)
      await Promise.all([outcomeOf(get({ agent })), once(agent, 'free')]);
    return calls;
  },
};

const SECURE = {
  async 'a pin in secureConnect stops the request before it is sent'({ get, origin }) {
    const before = origin.requests.length;
    const request = get().on('socket', (socket) =>
      socket.on('secureConnect', () =>
        request.destroy(new Error(`pinned ${socket.getPeerCertificate().subject.CN}`)),
      ),
    );
    return [await outcomeOf(request), await outcomeOf(get()), origin.requests.length - before];
  },
  'a certificate that is not trusted fails': ({ get }) =>
    outcomeOf(get({ secureContext: createSecureContext({ ca: [] }) })),
  "the agent's TLS options override the request's": ({ get, agentWith }) =>
    outcomeOf(get({ agent: agentWith({ servername: 'other.test' }), servername: 'localhost' })),
  'agent.options can be set later'({ get, agent }) {
    agent.options.servername = 'localhost';
    agent.options.checkServerIdentity = () => new Error('pinned');
    return outcomeOf(get());
  },
  async 'sessions are resumed, unless maxCachedSessions is 0'({ get, agentWith }) {
    const resumed = [];
    for (const agent of [
      agentWith({ keepAlive: false }),
      agentWith({ keepAlive: false, maxCachedSessions: 0 }),
    ]) {
      await outcomeOf(get({ agent }));
      resumed.push((await once(get({ agent }), 'response'))[0].socket.isSessionReused());
    }
    return resumed;
  },
  async 'keylog is emitted'({ get, agent }) {
    const [[line]] = await Promise.all([once(agent, 'keylog'), outcomeOf(get())]);
    return String(line).split(' ')[0];
  },
};

describe.each([
  ['http', http, {}, ANY],
  ['https', https, { tls }, { ...ANY, ...SECURE }],
])('%s', (_, module, serverOptions, scenarios) => {
  test.each(Object.keys(scenarios))('%s', async (name) => {
    const waiting = [];
    const origin = await startHttpServer(
      (request, response) =>
        request.url === '/silent' ? waiting.push(request) : response.end('ok'),
      serverOptions,
    );

    function run(createAgent, peer) {
      waiting.length = 0;
      const agentWith = (options) => {
        const agent = createAgent({ keepAlive: true, ...options });
        onTestFinished(() => agent.destroy());
        return agent;
      };
      const agent = agentWith({});
      const get = (options) =>
        module.get(origin.url, { agent, secureContext, ...options }).on('error', () => {});
      return scenarios[name]({ get, agent, agentWith, peer, origin: { ...origin, waiting } });
    }

    const expected = await run((options) => new module.Agent(options), origin);
    const routes = { direct: undefined, http: await startHttpProxy() };
    if (module === http)
      Object.assign(routes, {
        password: await startHttpProxy({ auth }),
        socks: await startSocksProxy(),
      });
    for (const [route, proxy] of Object.entries(routes)) {
      const create = ({ timeout, ...options }) =>
        new ProxyAgent({
          ...options,
          socketTimeout: timeout,
          proxy: proxy?.url ?? false,
          auth: route === 'password' ? auth : undefined,
        });
      expect(await run(create, proxy ?? origin), route).toEqual(expected);
    }
  });
});

test.each(['direct', 'proxied'])(
  'setTimeout fires while a %s request waits for TLS or a tunnel',
  async (route) => {
    const { url, port } = await startTcpServer((socket) => socket.resume());
    const agent = new ProxyAgent({ proxy: route === 'proxied' && url });
    const request = https.get(`https://127.0.0.1:${port}`, { agent, secureContext }).setTimeout(5);
    await once(request, 'timeout');
    expect(await outcomeOf(request.destroy(new Error('mine')))).toBe('mine');
  },
);

test.each([
  ['direct', 'ETIMEDOUT'],
  ['proxied', 'ProxyTimeout'],
])('the deadline covers TLS on a %s connection', async (route, code) => {
  const { port } = await startTcpServer((socket) => socket.resume());
  const agent = new ProxyAgent({
    proxy: route === 'proxied' && (await startHttpProxy()).url,
    timeout: 50,
  });
  expect(await outcomeOf(https.get(`https://127.0.0.1:${port}`, { agent, secureContext }))).toBe(
    code,
  );
});

test.each(['direct', 'proxied'])('autoSelectFamily: false reaches a %s socket', async (route) => {
  const { port } = await startHttpServer((_, response) => response.end());
  const agent = new ProxyAgent({
    proxy: route === 'proxied' && `localhost:${port}`,
    keepAlive: false,
  });
  const lookup = (_name, _options, done) => done(null, '127.0.0.1', 4);
  expect(await outcomeOf(http.get({ port, agent, lookup, autoSelectFamily: false }))).toBe(200);
});

test('createConnection gives its callback a tunnel', async () => {
  const [proxy, { host, port }] = [
    await startHttpProxy(),
    await startTcpServer((socket) => socket.end('hi')),
  ];
  const socket = await new Promise((resolve) => {
    new ProxyAgent(proxy.url).createConnection({ host, port }, (_, socket) => resolve(socket));
  });
  expect([await readAll(socket), proxy.requests.length]).toEqual(['hi', 1]);
});
