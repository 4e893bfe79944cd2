// The server runs in a process of its own, which dies of a full heap or an unhandled rejection.

import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';
import { runs } from '@x/testing';
import { afterAll, expect, test as serialTest, vi } from 'vitest';
import { CHUNKED, CLOSE, get, peerOn, put } from './harness.js';

/** The long mode tries every byte. */
const STRIDE = runs(0, 1) > 0 ? 1 : 5;
const IDLE_COUNT = Math.min(runs(300, 5000), 5000);
const TIME_CAP = 60_000;
vi.setConfig({ testTimeout: TIME_CAP, maxConcurrency: 10 });

// Most of their time is spent waiting, so they run side by side and are cleared up together.
const test = serialTest.concurrent;
const cleanups = [];
const atLast = (cleanup) => cleanups.push(cleanup);
afterAll(() => {
  for (const cleanup of cleanups) cleanup();
});

function run(program, ...args) {
  const child = fork(join(import.meta.dirname, 'programs', program), args, {
    execArgv: ['--max-old-space-size=96', '--unhandled-rejections=strict'],
    timeout: TIME_CAP,
  });
  atLast(() => child.kill());
  const exit = once(child, 'exit');
  const died = async () => Promise.reject(new Error(`${program} ended: ${await exit}`));
  const message = async () => (await Promise.race([once(child, 'message'), died()]))[0];
  return { child, exit, message };
}

async function startFaultServer(options = {}) {
  const { child, exit, message } = run('fault-server.js', JSON.stringify(options));
  const port = await message();
  const report = () => child.send('report') && message();
  const connect = () =>
    peerOn(net.connect({ port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true }), atLast);
  const expectService = async () =>
    expect(await connect().send(get('/', CLOSE)).rest()).toMatch(/200 OK.*ok$/s);
  /** It has let go of everything without being told to, still serves, and can end by itself. */
  async function expectRecovery() {
    await expectService();
    const clean = { connectionCount: 0, resources: ['TCPServerWrap'], openStreams: 0, errors: [] };
    await vi.waitFor(async () => expect(await report()).toMatchObject(clean), 20_000);
    expect((await report()).peakBuffers).toBeLessThan(128 << 20);
    child.send('close');
    expect(await exit).toEqual([0, null]);
  }
  return { port, connect, report, expectService, expectRecovery };
}

/** Sends the text again and again. Resolves when the server has dropped the connection. */
function flood({ socket }, text) {
  const bytes = Buffer.from(text.repeat(Math.ceil(16_384 / text.length)));
  const write = (error) =>
    error || socket.write(bytes, () => socket.destroyed || setImmediate(write));
  write();
  return new Promise((resolve) => socket.on('close', resolve));
}

const to = (path, wire) => wire.replace('/', path);

test('input past each limit, sent without end, is refused and dropped', async () => {
  const server = await startFaultServer({ limits: { maxMessageSize: 1 << 20 } });
  const line = 'GET / HTTP/1.1\r\n';
  const whole = to('/whole', CHUNKED);
  const chunk = `400\r\n${'a'.repeat(1024)}\r\n`;
  const floods = [
    ['GET /', 'a', '414 .*RequestLineTooLong'],
    ['', '\r\n', '414 .*RequestLineTooLong'],
    [`${line}A: `, 'a', '431 .*HeaderLineTooLong'],
    [line, 'A: b\r\n', '431 .*TooManyHeaders'],
    [line, `A: ${'b'.repeat(4000)}\r\n`, '431 .*HeadersTooLarge'],
    [whole, '0', '4\\d\\d .*ChunkSizeLineTooLong'],
    [`${whole}1;`, 'a', '4\\d\\d .*ChunkSizeLineTooLong'],
    [whole, `1;${'a'.repeat(1000)}\r\na\r\n`, '4\\d\\d .*Chunk'],
    [`${whole}0\r\n`, 'A: b\r\n', '431 .*TooManyHeaders'],
    [to('/whole', put(2 ** 40)), 'a', '413 .*maxMessageSize'],
    [whole, chunk, '413 .*maxSize'],
    [CHUNKED, chunk, '200 .*ok$'],
  ];
  const refusals = floods.map(async ([start, filler, answer]) => {
    const peer = server.connect().send(start);
    await flood(peer, filler);
    expect(peer.text).toMatch(new RegExp(`^HTTP/1.1 ${answer}`, 's'));
  });
  await Promise.all([...refusals, server.expectService()]);
  await server.expectRecovery();
});

test('a head that drips in gets 408', async () => {
  const server = await startFaultServer({ timeouts: { head: 500 } });
  const peer = server.connect().send('GET / HTTP/1.1\r\nA: ');
  const drip = setInterval(() => peer.send('a'), 20);
  atLast(() => clearInterval(drip));
  await server.expectService();
  await peer.sees('408 Request Timeout');
  await server.expectRecovery();
});

test('peers that never read are cut', async () => {
  const server = await startFaultServer({ timeouts: { write: 500 } });
  const deaf = (wire) => {
    const peer = server.connect().send(wire);
    peer.socket.pause();
    return peer;
  };
  deaf(get('/huge'));
  deaf(get('/huge', CLOSE));
  deaf(get('/endless'));
  await Promise.all([
    ...['/', '/page', '/later'].map((path) => flood(deaf(''), get(path))),
    flood(deaf(to('/echo', put(2 ** 40))), 'a'),
    server.expectService(),
  ]);
  await server.expectRecovery();
});

test('an endless response to a fast reader does not starve other connections', async () => {
  const server = await startFaultServer();
  const peer = server.connect().send(get('/endless'));
  await once(peer.socket.removeAllListeners('data'), 'data');
  await server.expectService();
  peer.leave();
  await server.expectRecovery();
});

const EXCHANGE =
  `${to('/whole', put(2, 'Expect: 100-continue\r\n'))}hi` +
  `${to('/echo', CHUNKED)}1\r\na\r\n1;x\r\nb\r\n0\r\nA: b\r\n\r\n${get('/endless')}`;

test.each(['resetAndDestroy', 'destroy'])(
  '%s at every byte of the requests is survived',
  async (how) => {
    const server = await startFaultServer();
    for (let at = 0; at <= EXCHANGE.length; at += STRIDE) {
      // Once straight after the bytes, and once when the server has had time to act on them.
      for (const waits of [false, true]) {
        const { socket } = server.connect();
        await once(socket, 'connect');
        await new Promise((resolve) => socket.write(EXCHANGE.slice(0, at), resolve));
        if (waits) await server.report();
        socket[how]();
      }
    }
    await server.expectRecovery();
  },
);

test('a reset at every byte of the responses is survived', async () => {
  const server = await startFaultServer();
  for (let at = 1; at <= 400; at += STRIDE) {
    const peer = server.connect().send(EXCHANGE);
    while (peer.text.length < at) await once(peer.socket, 'data');
    peer.leave();
  }
  await server.expectRecovery();
});

// Node lifts its own soft limit to the hard one as it starts, and its children inherit that.
const descriptors =
  process.platform === 'win32' ? Infinity : Number(execFileSync('sh', ['-c', 'ulimit -n']));

test.skipIf(descriptors < IDLE_COUNT + 100)(
  'many idle connections are held, and closed',
  async () => {
    const server = await startFaultServer();
    const clients = run('idle-clients.js', server.port, IDLE_COUNT);
    await clients.message();
    expect((await server.report()).connectionCount).toBe(IDLE_COUNT);
    await server.expectService();
    clients.child.kill();
    await server.expectRecovery();
  },
);

test('idle connections that nobody closes time out', async () => {
  const server = await startFaultServer({ timeouts: { idle: 100 } });
  const clients = run('idle-clients.js', server.port, 200);
  expect(await clients.exit).toEqual([0, null]);
  await server.expectRecovery();
});
