import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { openTunnel } from '@x/proxy';
import { connect, createConnector, ProxyAgent } from '@x/proxy/node';
import {
  closedPort,
  localhostCertificate,
  readAll,
  startHttpServer,
  startTcpServer,
} from '@x/testing';
import { Agent, fetch } from 'undici';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { startDante } from '../src/dante.js';
import { startMicrosocks } from '../src/microsocks.js';
import { startSquid } from '../src/squid.js';
import { startTinyproxy } from '../src/tinyproxy.js';

const tls = await localhostCertificate();
const awkward = { username: 'alice', password: 'p@ss:wörd/%' };
const BODY = 'through the proxy\n'.repeat(20_000);

const startOrigin = (options) => startHttpServer((_, response) => response.end(BODY), options);

async function get(module, url, agent) {
  const [response] = await once(module.get(url, { agent }), 'response');
  return readAll(response);
}

const echo = async (request, response) => response.end(await readAll(request));

async function send(url, options, body = '') {
  const request = (url.startsWith('https') ? https : http).request(url, options).end(body);
  return readAll((await once(request, 'response'))[0]);
}

describe.each([
  { name: 'Squid', start: startSquid, scheme: 'http', auth: awkward },
  {
    name: 'Squid, Digest',
    start: (options) => startSquid({ ...options, scheme: 'digest' }),
    scheme: 'http',
    auth: awkward,
  },
  { name: 'tinyproxy', start: startTinyproxy, scheme: 'http' },
  {
    name: 'tinyproxy, password',
    start: startTinyproxy,
    scheme: 'http',
    auth: { username: 'a', password: 'b' },
  },
  { name: 'microsocks, local DNS', start: startMicrosocks, scheme: 'socks5' },
  { name: 'microsocks, password', start: startMicrosocks, scheme: 'socks5h', auth: awkward },
  { name: 'Dante, SOCKS4', start: startDante, scheme: 'socks4' },
])('$name', ({ start, scheme, auth }) => {
  let daemon;
  let proxy;
  beforeAll(async () => {
    daemon = await start({ auth });
    proxy = daemon.url.replace(/^\w+/, scheme);
  });
  afterAll(() => daemon?.stop());

  function createAgent() {
    const agent = new ProxyAgent({ proxy, tls: { ca: tls.cert } });
    onTestFinished(() => agent.destroy());
    return agent;
  }

  /** The proxy's own log must name the origin. Squid writes the line when the tunnel closes. */
  async function expectProxied(origin, host = 'localhost') {
    for (const socket of origin.sockets) socket.destroy();
    const logged = `${scheme === 'socks5' || scheme === 'socks4' ? '127.0.0.1' : host}:${origin.port}`;
    await vi.waitFor(() => expect(daemon.log()).toContain(logged), { timeout: 10_000 });
    expect(origin.sockets).toHaveLength(1);
    for (const { headers } of origin.requests ?? []) {
      expect(headers).not.toHaveProperty('proxy-authorization');
    }
  }

  test('node:https, twice on one tunnel', async () => {
    const [origin, agent] = [await startOrigin({ tls }), createAgent()];
    const url = `https://localhost:${origin.port}/`;
    expect([await get(https, url, agent), await get(https, url, agent)]).toEqual([BODY, BODY]);
    await expectProxied(origin);
  });

  test('node:http', async () => {
    const origin = await startOrigin({});
    expect(await get(http, `http://localhost:${origin.port}/`, createAgent())).toBe(BODY);
    // A proxy adds Via to what it forwards, and cannot add it inside a tunnel.
    expect('via' in origin.requests[0].headers).toBe(scheme === 'http');
    await expectProxied(origin);
  });

  test.each(['GET', 'POST'])('node:http, 20 of 20 with %s, each sent once', async (method) => {
    const [origin, agent] = [await startHttpServer(echo), createAgent()];
    for (let count = 0; count < 20; count++) {
      const body = method === 'POST' ? `body ${count}` : '';
      expect(await send(`http://localhost:${origin.port}/`, { agent, method }, body)).toBe(body);
    }
    expect(origin.requests).toHaveLength(20);
  });

  test('undici', async () => {
    const origin = await startOrigin({ tls });
    const dispatcher = new Agent({ connect: createConnector({ proxy, tls: { ca: tls.cert } }) });
    onTestFinished(() => dispatcher.destroy());
    const response = await fetch(`https://localhost:${origin.port}/`, { dispatcher });
    expect(await response.text()).toBe(BODY);
    await expectProxied(origin);
  });

  test.each([
    ['wss', { tls }],
    ['ws', {}],
  ])('ws, to %s://', async (protocol, options) => {
    const origin = await startOrigin(options);
    new WebSocketServer({ server: origin.server }).on('connection', (peer, request) => {
      origin.requests.push(request);
      peer.on('message', (message) => peer.send(message));
    });
    const socket = new WebSocket(`${protocol}://localhost:${origin.port}/`, {
      agent: createAgent(),
    });
    await once(socket, 'open');
    socket.send(BODY);
    expect(String((await once(socket, 'message'))[0])).toBe(BODY);
    socket.terminate();
    await expectProxied(origin);
  });

  test('connect, to a target that speaks first', async () => {
    const origin = await startTcpServer((socket) => socket.end('220 mail\r\n'));
    const socket = await connect({ proxy, host: '127.0.0.1', port: origin.port });
    expect(await readAll(socket)).toBe('220 mail\r\n');
    await expectProxied(origin, '127.0.0.1');
  });

  test('openTunnel, on web streams', async () => {
    const origin = await startTcpServer((socket) => socket.write('220 mail\r\n'));
    const socket = net.connect(daemon.port, '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    const options = { proxy, host: '127.0.0.1', port: origin.port };
    const tunnel = await openTunnel(Duplex.toWeb(socket), options);
    const text = readAll(tunnel.readable);
    await vi.waitFor(() => origin.sockets[0].end());
    expect(await text).toBe('220 mail\r\n');
    await expectProxied(origin, '127.0.0.1');
  });

  test('a target that does not listen is a refusal', async () => {
    const error = await connect({ proxy, host: '127.0.0.1', port: await closedPort() }).catch(
      (e) => e,
    );
    expect(error.code).toBe('ProxyConnect');
    if (scheme === 'http') expect(error.response.statusCode).toBeGreaterThanOrEqual(500);
    else expect(error.socksReply).toBe(scheme === 'socks4' ? 91 : 5);
  });

  if (auth) {
    test.each([undefined, { ...auth, password: 'wrong' }])('%j is turned away', async (login) => {
      const { port, sockets } = await startOrigin({});
      const bare = `${scheme}://127.0.0.1:${daemon.port}`;
      const attempt = connect({ proxy: bare, auth: login, host: 'localhost', port });
      await expect(attempt).rejects.toMatchObject({ code: 'ProxyUnauthorized' });
      expect(sockets).toEqual([]);
    });
  }

  if (scheme === 'http') {
    test('an IPv6 target is understood', async () => {
      const origin = await startOrigin({ tls, host: '::1' });
      expect(await get(https, origin.url, createAgent())).toBe(BODY);
      await expectProxied(origin, '[::1]');
    });

    test('a target outside its rules gets 403', async () => {
      const { host, port, sockets } = await startOrigin({ host: '127.0.0.2' });
      const refusal = { code: 'ProxyConnect', response: { statusCode: 403 } };
      await expect(connect({ proxy, host, port })).rejects.toMatchObject(refusal);
      expect(sockets).toEqual([]);
    });
  }
});

async function agentThrough(squid, options) {
  const daemon = await startSquid({ auth: awkward, ...squid });
  const proxy = `127.0.0.1:${daemon.port}`;
  const agent = new ProxyAgent({ proxy, tls: { ca: tls.cert }, ...options });
  onTestFinished(() => agent.destroy() ?? daemon.stop());
  return agent;
}

test("Squid's Digest nonces go stale under many requests at once", async () => {
  const agent = await agentThrough(
    { scheme: 'digest', nonceUses: 5 },
    { auth: awkward, maxSockets: 4 },
  );
  const bodies = Array.from({ length: 40 }, (_, index) => `${index}`.repeat(index * 1000));
  for (const [options, headers] of [
    [{}, {}],
    [{ tls }, { Connection: 'close' }],
  ]) {
    const { url, requests } = await startHttpServer(echo, options);
    const answers = bodies.map((body) => send(url, { agent, method: 'POST', headers }, body));
    expect([await Promise.all(answers), requests.length]).toEqual([bodies, bodies.length]);
  }
});

test("onProxyChallenge takes NTLM's turns with Squid", async () => {
  // The least of MS-NLMP's first and third messages: flags, and for the third a user name.
  const message = (type, size) => Buffer.concat([Buffer.from(`NTLMSSP\0${type}`)], size);
  const [negotiate, authenticate] = [message('\x01', 32), message('\x03', 67)];
  negotiate.writeUInt32LE(0x206, 12);
  authenticate.set([3, 0, 3, 0, 64], 36);
  authenticate.writeUInt32LE(0x206, 60);
  authenticate.write('kim', 64);
  const onProxyChallenge = ({ challenges: [{ token }] }) =>
    `NTLM ${(token ? authenticate : negotiate).toString('base64')}`;
  const agent = await agentThrough({ scheme: 'ntlm' }, { onProxyChallenge });
  for (const options of [{}, { tls }]) {
    const { url, requests } = await startHttpServer(echo, options);
    for (const body of ['a', BODY]) {
      const headers = { Connection: 'close' };
      expect(await send(url, { agent, method: 'POST', headers }, body)).toBe(body);
    }
    expect(requests).toHaveLength(2);
  }
});
