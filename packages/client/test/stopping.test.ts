import { getEventListeners } from 'node:events';
import { startTcpServer } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import {
  CLIENTS,
  countedBody,
  failureOf,
  fakeTime,
  MiB,
  OK,
  pause,
  startEcho,
  startScripted,
  textFrom,
  ticking,
  until,
} from './clients.js';

const HALF = OK.slice(0, -1);
const reason = new Error('stop');

describe.each(CLIENTS)('a signal, on %s', (_, create) => {
  describe.each(['request', 'fetch'])('stops %s', (name) => {
    async function abortWhen(isReady, client, url, options) {
      const controller = new AbortController();
      const failure = failureOf(client[name](url, { ...options, signal: controller.signal }));
      await until(isReady);
      controller.abort(reason);
      expect(await failure).toBe(reason);
      expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    }

    test('before it starts', async () => {
      const server = await startScripted(OK);
      const upload = countedBody();
      const options = { method: 'PUT', body: upload.stream, signal: AbortSignal.abort(reason) };
      await expect(create()[name](server.url, options)).rejects.toBe(reason);
      await until(() => upload.isCancelled);
      expect(server.sockets).toEqual([]);
    });

    test('in the queue', async () => {
      const server = await startScripted(HALF);
      const client = create({ maxConnectionsPerOrigin: 1 });
      const first = await client.request(server.url);
      await abortWhen(() => pause(10).then(() => true), client, server.url);
      server.sockets[0].write('k');
      expect(await first.body.text()).toBe('ok');
      await client.close();
      expect(server.heads).toHaveLength(1);
    });

    test('while it connects', async () => {
      const proxy = await startScripted(() => {});
      await abortWhen(
        () => proxy.heads.length,
        create({ proxy: proxy.url }),
        'https://origin.test',
      );
      await proxy.allClosed();
    });

    test('during the upload', async () => {
      const server = await startTcpServer((socket) => socket.pause());
      const upload = countedBody();
      await abortWhen(() => upload.given, create(), server.url, {
        method: 'PUT',
        body: upload.stream,
      });
      await until(() => upload.isCancelled);
    });

    test('while it waits for the head, with no retry', async () => {
      const server = await startScripted((_, turn) => (turn === 0 ? OK : undefined));
      const client = create();
      await client.request(server.url);
      await abortWhen(() => server.heads.length === 2, client, server.url);
      await server.allClosed();
      expect(server.sockets).toHaveLength(1);
    });

    test('during the body', async () => {
      const server = await startScripted(HALF);
      const controller = new AbortController();
      const response = await create()[name](server.url, { signal: controller.signal });
      const failure = failureOf(name === 'fetch' ? response.text() : response.body.text());
      controller.abort(reason);
      expect(await failure).toBe(reason);
      await server.allClosed();
    });
  });

  test('fails the unread body of a fetch that has all come, and spares the connection', async () => {
    const server = await startScripted(OK);
    const client = create();
    const controller = new AbortController();
    const response = await client.fetch(server.url, { signal: controller.signal });
    controller.abort(reason);
    await expect(response.text()).rejects.toBe(reason);
    await client.request(server.url);
    expect(server.sockets).toHaveLength(1);
  });

  test('can be shared by many requests, and is left with no listener', async () => {
    const server = await startScripted(OK);
    const client = create({ maxConnectionsPerOrigin: 2 });
    const { signal } = new AbortController();
    const all = Array.from({ length: 30 }, () => client.request(server.url, { signal }));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await Promise.all(all);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('opens no connection for the queue that it stops', async () => {
    const server = await startScripted(() => {});
    const client = create({ maxConnectionsPerOrigin: 1 });
    const controller = new AbortController();
    const all = [1, 2, 3].map(() =>
      failureOf(client.request(server.url, { signal: controller.signal })),
    );
    await until(() => server.heads.length);
    controller.abort(reason);
    expect(await Promise.all(all)).toEqual([reason, reason, reason]);
    await server.allClosed();
    expect(server.sockets).toHaveLength(1);
  });
});

describe.each(CLIENTS)('a timeout, on %s', (_, create) => {
  const timeout = (code, name) => ({
    name: 'ClientError',
    code,
    message: expect.stringContaining(`timeouts.${name}`),
  });

  test('ends a wait in the queue', async () => {
    const { url } = await startScripted(HALF);
    const client = create({ maxConnectionsPerOrigin: 1, timeouts: { queue: 20 } });
    await client.request(url);
    await expect(client.request(url)).rejects.toMatchObject(timeout('QueueTimeout', 'queue'));
  });

  test('ends a TLS handshake that stalls', async () => {
    const { port } = await startTcpServer((socket) => socket.resume());
    const pending = create({ timeouts: { connect: 50 } }).request(`https://127.0.0.1:${port}`);
    await expect(pending).rejects.toMatchObject(timeout('ConnectTimeout', 'connect'));
  });

  test.each([
    ['a stream', () => countedBody().stream],
    ['bytes', () => new Uint8Array(64 * MiB)],
  ])('ends the sending of %s to a server that never reads', async (_, body) => {
    const { url } = await startTcpServer((socket) => socket.pause());
    const pending = create({ timeouts: { write: 50 } }).request(url, { body: body() });
    await expect(pending).rejects.toMatchObject(timeout('WriteTimeout', 'write'));
  });

  test('ends a head that drips a byte at a time', async () => {
    const server = await startScripted((socket) => {
      const timer = setInterval(() => socket.write('x'), 2);
      socket.on('close', () => clearInterval(timer));
      return 'HTTP/1.1 200 OK\r\nSlow: ';
    });
    const pending = create({ timeouts: { head: 50 } }).request(server.url);
    await expect(pending).rejects.toMatchObject(timeout('HeadTimeout', 'head'));
    await server.allClosed();
  });

  test('ends a body that stalls', async () => {
    const server = await startScripted(HALF);
    const pending = textFrom(create({ timeouts: { body: 20 } }).request(server.url));
    await expect(pending).rejects.toMatchObject(timeout('BodyTimeout', 'body'));
    await server.allClosed();
  });

  test('starts anew with each piece of a body', async () => {
    const server = await startScripted('HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\n');
    fakeTime();
    const { body } = await create({ timeouts: { body: 600 } }).request(server.url);
    const pieces = body[Symbol.asyncIterator]();
    for (let count = 0; count < 4; count++) {
      vi.advanceTimersByTime(599);
      server.sockets[0].write('x');
      expect((await pieces.next()).value).toHaveLength(1);
    }
  });

  test('does not count the time that the caller takes', async () => {
    const server = await startEcho();
    fakeTime();
    const { readable, writable } = new TransformStream();
    const client = create({ timeouts: { head: 500, body: 500, write: 500, idle: 1 } });
    const pending = client.request(server.url, { body: readable });
    await until(() => server.requests.length);
    vi.advanceTimersByTime(600);
    ReadableStream.from(['x'.repeat(MiB)]).pipeTo(writable);
    const { body } = await ticking(pending);
    await until(() => body.isFull);
    vi.advanceTimersByTime(600);
    expect((await body.json()).body).toHaveLength(MiB);
  });

  test('can be set for one request', async () => {
    const { url } = await startScripted(() => {});
    const pending = create().request(url, { timeouts: { head: 1 } });
    await expect(pending).rejects.toMatchObject(timeout('HeadTimeout', 'head'));
  });
});

describe.each(CLIENTS)('close, on %s', (_, create) => {
  test('closes idle connections, and refuses new requests', async () => {
    const server = await startScripted(OK);
    const { request, fetch, close } = create({ timeouts: { idle: Infinity } });
    await request(server.url);
    await Promise.all([close({ timeout: Infinity }), close()]);
    await server.allClosed();
    await expect(request(server.url)).rejects.toMatchObject({ code: 'ClientClosed' });
    await expect(fetch(server.url)).rejects.toMatchObject({
      name: 'TypeError',
      code: 'ClientClosed',
    });
  });

  test('lets running and queued requests finish', async () => {
    const server = await startScripted(OK);
    const client = create({ maxConnectionsPerOrigin: 1, timeouts: { idle: Infinity } });
    const all = Promise.all([1, 2, 3].map(() => textFrom(client.request(server.url))));
    await client.close({ timeout: Infinity });
    expect(await all).toEqual(['ok', 'ok', 'ok']);
    await server.allClosed();
  });

  test('lets a fetch that has just begun follow its redirects', async () => {
    const [first, second] = [await startEcho(), await startEcho()];
    const client = create({ timeouts: { idle: Infinity } });
    const pending = client.fetch(`${first.url}/302?${second.url}/end`);
    await client.close({ timeout: Infinity });
    expect(second.requests).toHaveLength(1);
    expect((await (await pending).json()).url).toBe('/end');
    await Promise.all([first.allClosed(), second.allClosed()]);
  });

  test('fails what is left at its deadline', async () => {
    const server = await startScripted(HALF);
    const client = create({ maxConnectionsPerOrigin: 1 });
    const { body } = await client.request(server.url);
    const failures = [body.text(), client.request(server.url), client.fetch(server.url)].map(
      failureOf,
      fakeTime,
    );
    await client.close({ timeout: 20 });
    expect((await Promise.all(failures)).map(({ code }) => code)).toEqual(
      Array(3).fill('ClientClosed'),
    );
    await server.allClosed();
  });
});
