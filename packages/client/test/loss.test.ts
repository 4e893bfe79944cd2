// Nothing that was received or accepted is dropped, and a cut is never taken for an end.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { constants, gzipSync } from 'node:zlib';
import { bytesOf, createStreamPair, readAll, startTcpServer, textOf } from '@x/testing';
import { describe, expect, test } from 'vitest';
import { createClient } from '../src/index.js';
import {
  closing,
  failureOf,
  hearWarnings,
  MiB,
  OK,
  onSockets,
  pause,
  piecesOf,
  startEcho,
  startScripted,
  TRANSPORTS,
  until,
} from './clients.js';

const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
const LINES = '5\r\nline\n\r\n'.repeat(3000);
const ACCEPTED = 'HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n';

/** All that a body gives, and how it ends. */
async function outcomeOf(body) {
  let text = '';
  try {
    for await (const piece of body) text += textOf(piece);
    return { text, isWhole: true };
  } catch {
    return { text, isWhole: false };
  }
}

describe.each(TRANSPORTS)('on %s', (kind, create, serverOptions) => {
  describe.each(['request', 'fetch'])('%s', (name) => {
    test.each([
      ['a whole body', `${CHUNKED}${LINES}0\r\n\r\n`, true],
      ['a body with no last chunk', CHUNKED + LINES, false],
      ['a body with a bad chunk', `${CHUNKED}${LINES}z\r\n`, false],
      ['a body with no length', `HTTP/1.1 200 OK\r\n\r\n${'line\n'.repeat(3000)}`, false],
    ])('gives a late reader all of %s that came before a reset', async (_, wire, isWhole) => {
      const server = await startScripted(wire, serverOptions);
      let size = 0;
      const onWire = ({ direction, bytes }) => {
        if (direction === 'received') size += bytes.length;
      };
      const client = create({ onWire });
      const { body } = await client[name](server.url);
      await until(() => size === wire.length);
      server.sockets[0].resetAndDestroy();
      await client.close();
      expect(await outcomeOf(body)).toEqual({ text: 'line\n'.repeat(3000), isWhole });
    });

    test('refuses a stream that has been read, and sends nothing', async () => {
      const server = await startEcho(serverOptions);
      const client = create();
      const put = (body) => client[name](server.url, { method: 'PUT', body });
      const bodies = [Readable.from(['a']), new Blob(['a']).stream(), piecesOf('a')];
      for (const body of bodies) {
        await readAll((await put(body)).body);
        await expect(put(body)).rejects.toThrow(TypeError);
      }
      const locked = new Blob(['a']).stream();
      locked.getReader();
      await expect(put(locked)).rejects.toThrow(TypeError);
      expect(server.requests).toHaveLength(bodies.length);
    });

    test.each([
      ['Connection: close', 'Connection: close\r\n'],
      ['client.close()', ''],
    ])('sends the whole upload after an early success and %s', async (_, field) => {
      let accepted;
      const server = await startTcpServer(async (socket) => {
        await once(socket, 'readable');
        accepted = socket;
        socket.write(`${ACCEPTED}${field}\r\n`);
      }, serverOptions);
      const client = create();
      await client[name](server.url, { method: 'PUT', body: 'z'.repeat(4 * MiB) });
      const closed = client.close();
      expect((await readAll(accepted)).split('\r\n\r\n')[1]).toHaveLength(4 * MiB);
      await closed;
    });
  });

  test('fetch gives what can be decoded of a body that is cut off', async () => {
    const packed = textOf(gzipSync('first', { finishFlush: constants.Z_SYNC_FLUSH }));
    const wire = `HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: 99\r\n\r\n${packed}`;
    const { url } = await startScripted((socket) => void socket.end(wire, 'latin1'), serverOptions);
    expect(await outcomeOf((await create().fetch(url)).body)).toEqual({
      text: 'first',
      isWhole: false,
    });
  });

  test.skipIf(kind === 'streams')(
    'an upload goes on after the server has closed its side',
    async () => {
      const server = await startScripted((socket) => {
        socket.allowHalfOpen = true;
        socket.end(`${ACCEPTED}\r\n`);
      }, serverOptions);
      const { readable, writable } = new TransformStream();
      await create().request(server.url, { body: readable });
      await pause(10);
      await ReadableStream.from(['late']).pipeTo(writable);
      await until(() => server.received[0].endsWith('4\r\nlate\r\n0\r\n\r\n'));
    },
  );
});

test.each(['request', 'fetch'])(
  '%s does not take a reset right behind the last bytes for an end',
  async (name) => {
    const { url } = await startScripted((socket) => {
      socket.write('HTTP/1.0 200 OK\r\n\r\nhalf', () => socket.resetAndDestroy());
    });
    const { body } = await onSockets()[name](url);
    expect(await outcomeOf(body)).toEqual({ text: 'half', isWhole: false });
  },
);

test('a slow pair of streams gets the last piece before its close', async () => {
  const [near, far] = createStreamPair();
  const slow = new TransformStream({
    transform: (piece, out) => pause(2).then(() => out.enqueue(piece)),
  });
  slow.readable.pipeTo(near.writable);
  far.writable.getWriter().write(bytesOf(`${ACCEPTED}Connection: close\r\n\r\n`));
  const client = closing(createClient({ connect: () => ({ ...near, writable: slow.writable }) }));
  await client.request('http://a.test', { body: piecesOf('one', 'two') });
  expect(await readAll(far.readable)).toMatch(/3\r\none\r\n3\r\ntwo\r\n0\r\n\r\n$/);
});

test('fetch refuses a Node stream that has been begun', async () => {
  const body = Readable.from(['a', 'b']);
  body.read();
  await expect(onSockets().fetch('http://127.0.0.1:1', { method: 'PUT', body })).rejects.toThrow(
    'read already',
  );
});

test('an upload that is stopped hears why', async () => {
  const { url } = await startScripted((socket) => void socket.destroy());
  const heard = {};
  const body = new ReadableStream({ cancel: (reason) => void Object.assign(heard, { reason }) });
  const error = await failureOf(onSockets().request(url, { body }));
  await until(() => heard.reason === error);
});

describe('an option that is not known', () => {
  test.each([
    ['timeouts', () => onSockets({ timeout: 5 })],
    ['connect', () => onSockets({ connect: { rejectUnauthorized: false } })],
    ['socketPath', () => closing(createClient({ connect() {}, socketPath: '/a' }))],
    ['rawTarget', (url) => onSockets().request(url, { rawtarget: '/' })],
    ['dispatcher', (url) => onSockets().fetch(url, { dispatcher: {} })],
  ])('gets one warning, which names %s', async (name, use) => {
    const { url } = await startScripted(OK);
    const warnings = hearWarnings();
    await use(url);
    await use(url);
    expect(warnings).toEqual([expect.stringContaining(name)]);
  });

  test('is none of the standard ones of fetch', async () => {
    const { url } = await startScripted(OK);
    const warnings = hearWarnings();
    await onSockets().fetch(url, {
      cache: 'no-store',
      duplex: 'half',
      keepalive: true,
      mode: 'cors',
    });
    await onSockets().fetch(url, new Request(url));
    expect(warnings).toEqual([]);
  });
});
