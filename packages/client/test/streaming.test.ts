import { createHash, randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { bytesOf, readAll, runs, startHttpServer } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import {
  CLIENTS,
  countedBody,
  failureOf,
  fakeTime,
  MiB,
  OK,
  pause,
  piecesOf,
  settled,
  startEcho,
  startScripted,
  textFrom,
  until,
} from './clients.js';

const EXPECT = { Expect: '100-continue' };
const UPGRADE = { Connection: 'Upgrade', Upgrade: 'echo' };
const SWITCH = 'HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n';
const hashOf = (bytes) => createHash('sha1').update(bytes).digest('hex');
const startMirror = () => startHttpServer((request, response) => request.pipe(response));

describe.each(CLIENTS)('streaming, on %s', (_, create) => {
  test('sends and receives at the same time', async () => {
    const { url } = await startMirror();
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    writer.write('ping');
    const { body } = await create().request(url, { body: readable });
    const pieces = body[Symbol.asyncIterator]();
    expect(Buffer.from((await pieces.next()).value).toString()).toBe('ping');
    writer.write('pong');
    writer.close();
    expect(await body.text()).toBe('pong');
  });

  test('carries a long body there and back, and keeps the connection', async () => {
    const server = await startMirror();
    const client = create();
    const bytes = randomBytes(runs(2, 8) * MiB);
    for (const body of [bytes, Readable.from([bytes])]) {
      const response = await client.request(server.url, { body });
      expect(hashOf(await response.body.bytes())).toBe(hashOf(bytes));
    }
    expect(server.sockets).toHaveLength(1);
  });

  test.each(['request', 'fetch'])('%s goes no faster than its reader', async (name) => {
    const { url } = await startMirror();
    const upload = countedBody(96 * MiB);
    const { body } = await create()[name](url, { method: 'POST', body: upload.stream });
    expect(await settled(() => upload.given)).toBeLessThan(80 * MiB);
    let size = 0;
    upload.size = upload.given + runs(1, 16) * MiB;
    for await (const piece of body) size += piece.length;
    expect(size).toBe(upload.size);
  });

  test('gives a slow reader all that came before the close', async () => {
    const { url } = await startScripted(
      (socket) => void socket.end(`HTTP/1.1 200 OK\r\n\r\n${'x'.repeat(200_000)}`),
    );
    const { body } = await create().request(url);
    await pause(50);
    expect(await body.text()).toHaveLength(200_000);
  });

  test('never lets a body that failed look whole to the server', async () => {
    const server = await startEcho();
    async function* body() {
      yield 'part';
      await until(() => server.requests.length);
      throw new RangeError('no more');
    }
    await expect(create().request(server.url, { body: body() })).rejects.toThrow('no more');
    await server.allClosed();
    expect(server.requests[0].complete).toBe(false);
  });

  test('gives an early refusal, and stops the upload', async () => {
    const server = await startScripted((socket) => socket.pause() && OK.replace('200', '413'));
    const upload = countedBody();
    const { head, body } = await create().request(server.url, { body: upload.stream });
    expect([head.statusCode, await body.text()]).toEqual([413, 'ok']);
    await until(() => upload.isCancelled);
  });

  test('finishes the upload after an early success', async () => {
    const server = await startScripted(OK);
    const client = create({ maxConnectionsPerOrigin: 1 });
    const { readable, writable } = new TransformStream();
    expect(await textFrom(client.request(server.url, { body: readable }))).toBe('ok');
    await ReadableStream.from(['late']).pipeTo(writable);
    await client.request(server.url);
    expect(server.received).toEqual([expect.stringContaining('4\r\nlate\r\n0\r\n\r\nGET ')]);
  });
});

describe.each(CLIENTS)('interim responses, on %s', (_, create) => {
  test('sends the body after 100, and passes on each 1xx', async () => {
    const server = await startHttpServer((request, response) => {
      response.writeEarlyHints({ link: '</a>; rel=preload' });
      request.pipe(response);
    });
    const heard = [];
    const onInterim = (head) => heard.push(head.statusCode);
    expect(
      await textFrom(create().request(server.url, { headers: EXPECT, body: 'x', onInterim })),
    ).toBe('x');
    expect(heard).toEqual([100, 103]);
  });

  test('never reads a body that the server refuses', async () => {
    const server = await startScripted(OK.replace('200', '417'));
    const upload = countedBody();
    const { head } = await create().request(server.url, { headers: EXPECT, body: upload.stream });
    await server.allClosed();
    expect(head.statusCode).toBe(417);
    expect(upload).toMatchObject({ given: 0, isCancelled: true });
  });

  test.each([
    ['says nothing', '', OK],
    ['starts a 200 without a 100', OK.slice(0, -2), 'ok'],
  ])('sends the body to a server that %s', async (_, first, last) => {
    const { url, heads } = await startScripted(
      (socket) => socket.once('data', () => socket.write(last)) && first,
    );
    fakeTime();
    const text = textFrom(create().request(url, { headers: EXPECT, body: 'x' }));
    await until(() => heads.length);
    if (first === '') vi.advanceTimersByTime(1000);
    expect(await text).toBe('ok');
  });

  test('hands over the connection after 101, with the bytes behind it', async () => {
    const server = await startScripted(
      (socket) => socket.once('data', (bytes) => socket.end(bytes)) && `${SWITCH}early `,
    );
    const client = create({ maxConnectionsPerOrigin: 1 });
    const { head, socket } = await client.request(server.url, { headers: UPGRADE });
    await client.close();
    if (socket.write) socket.write('late');
    else socket.writable.getWriter().write(bytesOf('late'));
    expect(head.statusCode).toBe(101);
    expect(await readAll(socket.write ? socket : socket.readable)).toBe('early late');
  });

  test('sends a held body before it switches', async () => {
    const server = await startScripted(SWITCH);
    const options = { headers: { ...UPGRADE, ...EXPECT }, body: piecesOf('x') };
    expect((await create().request(server.url, options)).socket).toBeDefined();
    await until(() => server.received[0].endsWith('1\r\nx\r\n0\r\n\r\n'));
  });

  test('fails if the server switches and leaves during the upload', async () => {
    const server = await startScripted((socket) => void socket.end(SWITCH));
    const options = { headers: UPGRADE, body: new ReadableStream() };
    const client = create();
    expect(await failureOf(client.request(server.url, options))).toBeInstanceOf(Error);
  });

  test('refuses a 101 that it did not ask for', async () => {
    const { url } = await startScripted(SWITCH);
    await expect(create().request(url)).rejects.toMatchObject({ code: 'UnsolicitedResponse' });
  });
});
