import { once } from 'node:events';
import { readAll } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import { acceptWebSocket } from '../src/index.js';
import {
  asDuplex,
  ask,
  CARRIERS,
  CLOSE,
  gate,
  get,
  put,
  statuses,
  talk,
  until,
} from './harness.js';

const UPGRADE = 'Connection: upgrade\r\nUpgrade: echo\r\n';
const CONNECT = 'CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n';
const pause = () => new Promise((resolve) => setTimeout(resolve, 10));

/** Listens late, and answers with all that the client sent. */
async function echo(stream) {
  const socket = asDuplex(stream);
  await pause();
  const pieces = [];
  socket.on('data', (piece) => pieces.push(piece));
  if (!socket.readableEnded) await once(socket, 'end');
  socket.end(`<${Buffer.concat(pieces)}>`);
}

const SWITCH = { status: 101, headers: { Upgrade: 'echo' }, upgrade: echo };

describe.each(CARRIERS)('on %s', (carrier) => {
  describe.each([
    ['a 101', get('/', UPGRADE), SWITCH, [101]],
    ['a 200 to CONNECT', CONNECT, { upgrade: echo }, [200]],
    ['takeOver', get('/', UPGRADE), { takeOver: echo }, []],
  ])('%s', (_name, wire, answer, expected) => {
    test.each([
      ['at once', () => answer],
      ['after the client has ended its side', () => pause().then(() => answer)],
    ])('loses no byte when given %s', async (_when, handler) => {
      for (const early of ['', '\r\nearly', 'x'.repeat(300_000)]) {
        const peer = await talk(carrier, handler, wire + early);
        peer.socket.end();
        expect((await peer.rest()).endsWith(`<${early}>`)).toBe(true);
        expect(statuses(peer.text)).toEqual(expected);
        await peer.server.allClosed();
      }
    });

    test('keeps bytes in order, and outlives the timeouts', async () => {
      const handler = () => pause().then(() => answer);
      const peer = await talk(carrier, { handler, timeouts: { idle: 5, body: 5 } }, `${wire}1`);
      for (const text of '234') peer.send(await pause().then(() => text));
      peer.socket.end();
      expect(await peer.rest()).toMatch(/<1234>$/);
    });
  });

  test('earlier answers, a 100 and the body come before the switch', async () => {
    const handler = ({ head }) => (head.method === 'PUT' ? SWITCH : {});
    const peer = await talk(carrier, handler, get() + put(2, `${UPGRADE}Expect: 100-continue\r\n`));
    await peer.sees(' 101 ');
    peer.send('hirest').socket.end();
    expect(await peer.rest()).toMatch(/<rest>$/);
    expect(statuses(peer.text)).toEqual([200, 100, 101]);
  });

  test('HTTP goes on after an offer that is refused', async () => {
    const handler = () => pause().then(() => ({}));
    const text = await ask(carrier, handler, get('/', UPGRADE).repeat(2) + get('/', CLOSE));
    expect(statuses(text)).toEqual([200, 200, 200]);
  });

  test.each([
    ['is too long to skip', `${put(9, UPGRADE)}123456789`],
    ['never comes', put(1, `${UPGRADE}Expect: 100-continue\r\n`)],
  ])('nothing is handed over if the body %s', async (_name, wire) => {
    const take = vi.fn();
    for (const answer of [{ ...SWITCH, upgrade: take }, { takeOver: take }]) {
      await ask(carrier, { handler: () => answer, maxDrainSize: 5, timeouts: { body: 30 } }, wire);
    }
    expect(take).not.toHaveBeenCalled();
  });

  test('an upgrade that rejects closes the connection and goes to onError', async () => {
    const error = new Error('no');
    const peer = await talk(carrier, () => ({ upgrade: () => Promise.reject(error) }), CONNECT);
    await peer.rest();
    expect(peer.server.errors.splice(0)).toEqual([error]);
  });

  test('a WebSocket handshake is accepted, and a broken one gets 400', async () => {
    const handler = ({ head }) => ({ ...acceptWebSocket(head.websocketUpgrade()), upgrade: echo });
    const fields = (version) =>
      `${UPGRADE.replace('echo', 'websocket')}Sec-WebSocket-Version: ${version}\r\n` +
      'Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n';
    const peer = await talk(carrier, handler, get('/', fields(7)) + get('/', fields(13)));
    await peer.sees('s3pPLMBiTxaQ9kYGzzhZRbK+xOo=');
    expect(peer.text).toMatch(/^HTTP\/1.1 400 .*Sec-WebSocket-Version: 13.* 101 /s);
    peer.socket.end();
    await peer.rest();
  });
});

test('a socket is handed over with no listener but one that absorbs errors', async () => {
  const taken = gate();
  const peer = await talk('tcp', () => ({ takeOver: taken.open }), `${get()}rest`);
  const socket = await taken;
  expect(['data', 'drain', 'error'].map((name) => socket.listenerCount(name))).toEqual([0, 0, 1]);
  peer.socket.end();
  expect(await readAll(socket)).toBe('rest');
});

test('a tunnel whose first bytes cannot be put back is cut, not handed over without them', async () => {
  const upgrade = vi.fn();
  const handler = ({ head, signal }) =>
    head.method === 'GET' ? until(() => signal.aborted).then(() => ({})) : { upgrade };
  const peer = await talk('tcp', handler, `${get()}${CONNECT}early`);
  peer.socket.end();
  await peer.rest();
  expect(upgrade).not.toHaveBeenCalled();
});

describe.each(['tcp', 'tls'])('a socket that is handed over on %s is as a new one', (carrier) => {
  const handOver = (upgrade) =>
    talk(carrier, async () => ({ ...SWITCH, upgrade }), `${get('/', UPGRADE)}early`);

  test('it stays paused', async () => {
    const peer = await handOver(async (socket) => {
      let seen = '';
      socket.pause().on('data', (piece) => {
        seen += piece;
      });
      await pause();
      socket.write(`<${seen}>`);
      socket.once('data', () => socket.end(`<${seen}>`)).resume();
    });
    expect(await peer.rest()).toMatch(/<><early>$/);
  });

  test("it emits 'readable' for early bytes", async () => {
    const peer = await handOver((socket) => {
      socket.once('readable', () => socket.end(`<${socket.read()}>`));
    });
    expect(await peer.rest()).toMatch(/<early>$/);
  });
});
