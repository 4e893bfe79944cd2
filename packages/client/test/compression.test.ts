import { randomBytes } from 'node:crypto';
import { brotliCompressSync, createGzip, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { readAll, startHttpServer, textOf } from '@x/testing';
import { describe, expect, test } from 'vitest';
import { CLIENTS, MiB, onSockets, onStreams, startScripted } from './clients.js';

const TEXT = randomBytes(20_000).toString('hex');
const PORTABLE = [
  ['gzip', gzipSync(TEXT)],
  ['X-GZip', gzipSync(TEXT)],
  ['deflate', deflateSync(TEXT)],
  ['deflate', deflateRawSync(TEXT)],
  ['deflate, identity, gzip', gzipSync(deflateSync(TEXT))],
];
const ON_NODE = [
  ...PORTABLE,
  ['br', brotliCompressSync(TEXT)],
  ['gzip, br', brotliCompressSync(gzipSync(TEXT))],
];
const DAMAGED = { name: 'TypeError', code: 'BadContentEncoding' };

const replyOf = (coding, bytes, length = bytes.length) =>
  `HTTP/1.1 200 OK\r\nContent-Encoding: ${coding}\r\nContent-Length: ${length}\r\n\r\n${textOf(bytes)}`;

async function fetchText(client, coding, ...pieces) {
  const { url } = await startScripted(replyOf(coding, Buffer.concat(pieces)));
  return (await client.fetch(url)).text();
}

describe.each([
  ['sockets', onSockets, ON_NODE],
  ['streams', onStreams, PORTABLE],
])('on %s', (_, create, codings) => {
  describe.each(codings)('a body in %s (%#)', (coding, bytes) => {
    test('is decoded, on a connection that is kept', async () => {
      const server = await startScripted(replyOf(coding, bytes));
      const client = create();
      for (const _ of [1, 2]) expect(await (await client.fetch(server.url)).text()).toBe(TEXT);
      expect(server.sockets).toHaveLength(1);
    });

    test('may be empty', async () => {
      expect(await fetchText(create(), coding)).toBe('');
    });

    test('fails if it is cut off', async () => {
      for (const length of [1, 2, 9000, bytes.length - 1]) {
        await expect(fetchText(create(), coding, bytes.subarray(0, length))).rejects.toMatchObject(
          DAMAGED,
        );
      }
    });

    test('fails if its message is cut off after it', async () => {
      const { url } = await startScripted(
        (socket) => void socket.end(replyOf(coding, bytes, bytes.length + 1), 'latin1'),
      );
      await expect((await create().fetch(url)).text()).rejects.toMatchObject({
        code: 'Incomplete',
      });
    });

    test('fails if much junk follows it', async () => {
      await expect(
        fetchText(create(), coding, bytes, Buffer.alloc(MiB, 'j')),
      ).rejects.toMatchObject(DAMAGED);
    });

    test('is held to maxDecodedSize', async () => {
      expect(await fetchText(create({ maxDecodedSize: TEXT.length }), coding, bytes)).toBe(TEXT);
      await expect(
        fetchText(create({ maxDecodedSize: TEXT.length - 1 }), coding, bytes),
      ).rejects.toMatchObject({ code: 'MessageTooLong' });
    });
  });
});

test.each(ON_NODE)('on sockets, even one byte after %s (%#) is an error', async (coding, bytes) => {
  for (const junk of ['\n', '\0', 'junk']) {
    await expect(fetchText(onSockets(), coding, bytes, Buffer.from(junk))).rejects.toMatchObject(
      DAMAGED,
    );
  }
});

test('on sockets, gzip may have several members', async () => {
  expect(await fetchText(onSockets(), 'gzip', gzipSync('a'), gzipSync('b'))).toBe('ab');
});

describe.each(CLIENTS)('on %s', (kind, create) => {
  test('fetch asks for what it can decode, plug-ins included', async () => {
    const server = await startScripted(replyOf('same', Buffer.from('text')));
    const client = create({ decoders: { same: () => new TransformStream() } });
    expect(await (await client.fetch(server.url)).text()).toBe('text');
    expect(server.heads[0]).toContain(
      `Accept-Encoding: gzip, deflate, ${kind === 'sockets' ? 'br, ' : ''}same\r\n`,
    );
  });

  test('fetch leaves a coding that it does not know, and request leaves all', async () => {
    expect(await fetchText(create(), 'gzip, constructor', Buffer.from('as is'))).toBe('as is');
    const { url } = await startScripted(replyOf(...PORTABLE[0]));
    expect(await readAll((await create().request(url)).body)).toBe(textOf(PORTABLE[0][1]));
  });

  test('a piece is decoded when it comes, and a cancel closes the connection', async () => {
    const server = await startHttpServer((_, response) => {
      const gzip = createGzip();
      gzip.pipe(response.setHeader('Content-Encoding', 'gzip'));
      gzip.write('first');
      gzip.flush();
    });
    const reader = (await create().fetch(server.url)).body.getReader();
    expect(textOf((await reader.read()).value)).toBe('first');
    const waiting = reader.read();
    await reader.cancel();
    expect((await waiting).done).toBe(true);
    await server.allClosed();
  });
});

test.each([
  ['gzip', gzipSync('a'), true],
  ['zstd', Buffer.from('a'), false],
  ['gzip, zstd', Buffer.from('a'), false],
])('a body in %s tells a relay whether it was decoded', async (coding, bytes, isDecoded) => {
  const { url } = await startScripted(replyOf(coding, bytes));
  const response = await onSockets().fetch(url);
  const marks = [response.clone(), response].map(
    ({ body }) => body[Symbol.for('h1kit.contentDecoded')],
  );
  expect(marks).toEqual([isDecoded, isDecoded]);
});

test('a transfer coding is undone even under a content coding that is not known', async () => {
  const head = 'HTTP/1.1 200 OK\r\nContent-Encoding: zstd\r\nTransfer-Encoding: gzip\r\n\r\n';
  const { url } = await startScripted(
    (socket) => void socket.end(head + textOf(gzipSync('a')), 'latin1'),
  );
  expect(await (await onSockets().fetch(url)).text()).toBe('a');
});

test('by default a compressed body has a cap only when it is read whole', async () => {
  const { url } = await startScripted(
    replyOf('gzip', Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(MiB))))),
  );
  const client = onSockets();
  let size = 0;
  for await (const piece of (await client.fetch(url)).body) size += piece.length;
  expect(size).toBe(65 * MiB);
  await expect((await client.fetch(url)).arrayBuffer()).rejects.toMatchObject({
    code: 'MessageTooLong',
  });
});
