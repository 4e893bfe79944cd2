import { getEventListeners, once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { createStreamPair } from '@x/testing';
import { describe, expect, test } from 'vitest';
import { serveConnection } from '../src/index.js';
import { CARRIERS, gate, get, hurry, never, peerOn, start, talk, until } from './harness.js';

describe.each(CARRIERS)('on %s', (carrier) => {
  test('closing drops idle connections and finishes running requests', async () => {
    const [called, answer] = [gate(), gate()];
    const handler = ({ head }) => (head.path === '/slow' ? (called.open() ?? answer) : {});
    const idle = await talk(carrier, handler, get());
    const busy = (await idle.server.connect()).send(get('/slow') + get());
    await Promise.all([idle.sees('200 OK'), called]);
    let isClosed = false;
    const closing = idle.server.close().then(() => {
      isClosed = true;
    });
    await idle.rest();
    expect(isClosed).toBe(false);
    answer.open({ body: 'done' });
    expect(await busy.rest()).toMatch(/Connection: close\r\n\r\ndone$/);
    await closing;
  });

  test('a client that pipelines into a close still gets the whole last response', async () => {
    const body = `${'a'.repeat(200_000)}!`;
    const called = gate();
    const handler = () => called.open() ?? { headers: { Connection: 'close' }, body };
    const peer = await talk(carrier, handler, get());
    peer.socket.pause();
    await called;
    for (let round = 0; round < 2; round++) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      peer.send(get());
    }
    peer.socket.resume();
    expect((await peer.rest()).endsWith(body)).toBe(true);
    expect(peer.ending).toBe('end');
  });
});

describe.each(['tcp', 'tls'])('on %s', (carrier) => {
  test('at its deadline close cuts requests, tunnels and handshakes', async () => {
    const signals = [];
    const handler = ({ head, signal }) =>
      signals.push(signal) && (head.path === '/' ? never() : { takeOver() {} });
    const { server, connect } = await start(carrier, { handler });
    const peers = [(await connect()).send(get())];
    await until(() => signals.length === 1);
    peers.push(
      (await connect()).send(get('/tunnel')),
      peerOn(net.connect(server.port, '127.0.0.1')),
    );
    await until(() => signals.length === 2 && server.connectionCount === 3);
    await Promise.all([server.close({ timeout: Infinity }), server.close({ timeout: 20 })]);
    expect([server.connectionCount, signals[0].aborted]).toEqual([0, true]);
    expect(await Promise.all(peers.map((peer) => peer.rest()))).toEqual(['', '', '']);
    await expect(once(net.connect(server.port, '127.0.0.1'), 'connect')).rejects.toThrow('REFUSED');
  });
});

test.each(['', '\x16\x03\x01'])('close does not wait for a TLS handshake (%j)', async (wire) => {
  const { server } = await start('tls', { handler: never, timeouts: { head: Infinity } });
  const peer = peerOn(net.connect(server.port, '127.0.0.1')).send(wire);
  await until(() => server.connectionCount === 1);
  await server.close({ timeout: Infinity });
  expect(await peer.rest()).toBe('');
});

test('a TLS client that resets right behind its handshake is let go', async () => {
  const { server, allClosed } = await start('tls', { handler: () => ({}) });
  const socket = net.connect(server.port, '127.0.0.1').on('error', () => {});
  await once(socket, 'connect');
  const secure = tls.connect({ socket, rejectUnauthorized: false }).on('error', () => {});
  await once(secure, 'secureConnect');
  secure.write(get());
  await new Promise(process.nextTick);
  socket.resetAndDestroy();
  await allClosed();
  expect(server.connectionCount).toBe(0);
});

test('serveConnection leaves no listener on its signal, and heeds one that has aborted', async () => {
  const { signal } = new AbortController();
  const [near, far] = createStreamPair();
  const served = serveConnection(far, { handler: never, signal });
  await near.writable.close();
  await served;
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  await serveConnection(createStreamPair()[0], { handler: never, signal: AbortSignal.abort() });
});

test('a stream that is always ready does not keep the close from coming', async () => {
  hurry();
  const readable = new ReadableStream({ pull: (source) => source.enqueue(new Uint8Array(64)) });
  const served = serveConnection({ readable, writable: new WritableStream() }, { handler: never });
  await expect(served).resolves.toBeUndefined();
});
