import { closedPort, startHttpServer } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import {
  CLIENTS,
  failureOf,
  fakeTime,
  MiB,
  OK,
  onSockets,
  piecesOf,
  startScripted,
  TRANSPORTS,
  textFrom,
  until,
} from './clients.js';

describe.each(CLIENTS)('the pool, on %s', (_, create) => {
  test('keeps one connection for each origin', async () => {
    const servers = [await startScripted(OK), await startScripted(OK)];
    const client = create();
    for (const { url } of [...servers, ...servers]) {
      expect(await textFrom(client.request(url))).toBe('ok');
    }
    expect(servers.map(({ sockets }) => sockets.length)).toEqual([1, 1]);
  });

  test('opens no more than the cap, and gives each caller its own answer', async () => {
    const server = await startHttpServer((request, response) => response.end(request.url));
    const client = create({ maxConnectionsPerOrigin: 3 });
    const paths = Array.from({ length: 40 }, (_, index) => `/${index}`);
    const answers = paths.map((path) => textFrom(client.request(server.url + path)));
    expect(await Promise.all(answers)).toEqual(paths);
    expect(server.sockets).toHaveLength(3);
  });

  test('serves the queue in order, even if every connection closes', async () => {
    const server = await startScripted(OK.replace('OK', 'OK\r\nConnection: close'));
    const client = create({ maxConnectionsPerOrigin: 1 });
    await Promise.all([...'abcd'].map((path) => client.request(`${server.url}/${path}`)));
    expect(server.heads.map((head) => head[5]).join('')).toBe('abcd');
    expect(server.sockets).toHaveLength(4);
  });

  test('fails the whole queue of a server that is down', async () => {
    const url = `http://127.0.0.1:${await closedPort()}`;
    const client = create({ maxConnectionsPerOrigin: 1 });
    const errors = await Promise.all([1, 2, 3].map(() => failureOf(client.request(url))));
    expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('ECONNREFUSED'));
  });

  test.each([
    ['HTTP/1.0', OK.replace('1.1', '1.0'), 2],
    [
      'HTTP/1.0 with keep-alive',
      OK.replace('1.1 200 OK', '1.0 200 OK\r\nConnection: keep-alive'),
      1,
    ],
    ['a response with bytes after it', OK + OK.replace('ok', 'no'), 2],
  ])('counts the connections for two of %s', async (_, reply, count) => {
    const server = await startScripted(reply);
    const client = create();
    expect(await textFrom(client.request(server.url))).toBe('ok');
    expect(await textFrom(client.request(server.url))).toBe('ok');
    expect(server.sockets).toHaveLength(count);
  });

  test('closes a connection that has stood idle', async () => {
    const server = await startScripted(OK);
    const client = create({ timeouts: { idle: 20 } });
    await client.request(server.url);
    await server.allClosed();
    expect(await textFrom(client.request(server.url))).toBe('ok');
  });

  test('drops an idle connection on which the server speaks', async () => {
    const server = await startScripted(OK);
    const client = create({ timeouts: { idle: Infinity } });
    await client.request(server.url);
    server.sockets[0].write('HTTP/1.1 408 Timeout\r\nContent-Length: 0\r\n\r\n');
    await server.allClosed();
    expect(await textFrom(client.request(server.url, { body: 'x' }))).toBe('ok');
  });

  test('frees the place of a body that is cancelled', async () => {
    const server = await startScripted('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n');
    const client = create({ maxConnectionsPerOrigin: 1 });
    (await client.request(server.url)).body.cancel();
    await (await client.fetch(server.url)).body.cancel();
    expect((await client.request(server.url)).head.statusCode).toBe(200);
  });
});

describe.each(CLIENTS)('a stale connection, on %s', (_, create) => {
  async function secondRequest(script, options, clientOptions) {
    const server = await startScripted(script);
    const client = create(clientOptions);
    await client.request(server.url);
    const outcome = await textFrom(client.request(server.url, options)).catch((error) => error);
    return { outcome, tries: server.heads.length - 1, server };
  }
  const closesLater = (socket, turn) => (turn === 0 ? OK : void socket.end());

  test.each([
    ['a close', closesLater],
    ['a reset', (socket, turn) => (turn === 0 ? OK : void socket.resetAndDestroy())],
  ])('is tried again after %s', async (_, script) => {
    expect(await secondRequest(script)).toMatchObject({ outcome: 'ok', tries: 2 });
  });

  test.each([5, MiB])('gets all %i bytes of a PUT again', async (size) => {
    const body = 'x'.repeat(size);
    const { outcome, server } = await secondRequest(closesLater, { method: 'PUT', body });
    expect(outcome).toBe('ok');
    await until(() => server.received[1].endsWith(`\r\n\r\n${body}`));
  });

  test.each([
    ['POST', closesLater, () => ({ method: 'POST' })],
    ['PATCH', closesLater, () => ({ method: 'PATCH' })],
    ['a streamed PUT', closesLater, () => ({ method: 'PUT', body: piecesOf('x') })],
    ['half an answer', (socket, turn) => (turn === 0 ? OK : void socket.end('HTT')), () => ({})],
  ])('is not tried again for %s', async (_, script, options) => {
    const { outcome, tries } = await secondRequest(script, options());
    expect(outcome).toBeInstanceOf(Error);
    expect(tries).toBe(1);
  });

  test('is tried again only once', async () => {
    let count = 0;
    const result = await secondRequest((socket) => (count++ === 0 ? OK : void socket.end()));
    expect(result).toMatchObject({ outcome: { code: 'Incomplete' }, tries: 2 });
  });

  test('is not what a timeout means', async () => {
    const script = (_, turn) => (turn === 0 ? OK : undefined);
    const result = await secondRequest(script, { timeouts: { head: 30 } });
    expect(result).toMatchObject({ outcome: { code: 'HeadTimeout' }, tries: 1 });
  });

  test('is never a new one', async () => {
    const server = await startScripted((socket) => void socket.end());
    await expect(create().request(server.url)).rejects.toMatchObject({ code: 'Incomplete' });
    expect(server.heads).toHaveLength(1);
  });
});

describe.each(TRANSPORTS)('reuse, on %s', (_, create, serverOptions) => {
  const withHint = (hint) => OK.replace('OK', `OK\r\nKeep-Alive: ${hint}`);
  /** Moves the clock and runs no timer, as blocking work or a sleeping machine does. */
  const block = (time) => vi.setSystemTime(Date.now() + time);

  test.each([
    ['max=5', 3999, 1],
    ['max=5', 4000, 2],
    ['timeout=3', 1999, 1],
    ['timeout=3', 2000, 2],
    ['max=9, Timeout = "3"', 2000, 2],
    ['timeout=1', 499, 1],
    ['timeout=1', 500, 2],
    ['timeout=0', 0, 2],
    ['timeout=60', 4000, 2],
  ])(
    'after Keep-Alive: %s and %i ms of blocking, takes %i connections',
    async (hint, time, count) => {
      const server = await startScripted(withHint(hint), serverOptions);
      const client = create({ maxConnectionsPerOrigin: 1 });
      fakeTime();
      await textFrom(client.request(server.url));
      block(time);
      expect(await textFrom(client.request(server.url, { body: 'x' }))).toBe('ok');
      expect(server.sockets).toHaveLength(count);
    },
  );

  test.each([
    ['the server was slow', (time) => vi.advanceTimersByTime(time), 1],
    ['the process was blocked', block, 2],
  ])(
    'counts the wait for a response as idle only if it may have lain unread: %s',
    async (_, pass, count) => {
      const server = await startScripted(
        (_socket, _turn, head) => (head.startsWith('POST') ? OK : undefined),
        serverOptions,
      );
      const client = create({ maxConnectionsPerOrigin: 1 });
      fakeTime();
      const both = [client.request(server.url), client.request(server.url, { body: 'x' })];
      await until(() => server.heads.length);
      pass(10_000);
      server.peers[0].write(OK);
      expect(await Promise.all(both.map(textFrom))).toEqual(['ok', 'ok']);
      expect(server.sockets).toHaveLength(count);
    },
  );

  test('counts the time that the end of a response waited for its reader', async () => {
    const wire = `HTTP/1.1 200 OK\r\nContent-Length: ${MiB}\r\n\r\n${'x'.repeat(MiB)}`;
    const server = await startScripted(wire, serverOptions);
    const client = create();
    fakeTime();
    const { body } = await client.request(server.url);
    await until(() => body.isFull);
    vi.advanceTimersByTime(5000);
    await body.bytes();
    await client.request(server.url);
    expect(server.sockets).toHaveLength(2);
  });
});

test.each([
  ['a function', { method: 'PUT', body: () => piecesOf('x') }, 'ok'],
  ['a POST that is idempotent', { body: 'x', idempotent: true }, 'ok'],
  ['a GET that is not', { idempotent: false }, 'Incomplete'],
])('after a stale connection, %s fares as it should', async (_, options, outcome) => {
  const { url } = await startScripted((socket, turn) => (turn === 0 ? OK : void socket.end()));
  const client = onSockets();
  await client.request(url);
  expect(await textFrom(client.request(url, options)).catch(({ code }) => code)).toBe(outcome);
});

describe('calls that are made while others are under way', () => {
  /** A client with one connection at rest, and one that waits for ever. */
  async function startBusy() {
    const server = await startScripted((_socket, _turn, head) =>
      head.includes('/stall') ? OK.slice(0, -1) : OK,
    );
    const client = onSockets({ maxConnectionsPerOrigin: 2 });
    const [stalled] = await Promise.all([
      client.request(`${server.url}/stall`),
      client.request(server.url),
    ]);
    return { ...server, client, stalled };
  }

  test('keep their order, less one that is aborted', async () => {
    const { client, url, heads } = await startBusy();
    const controller = new AbortController();
    const calls = [...'abc'].map((path) =>
      client.request(`${url}/${path}`, { signal: path === 'b' ? controller.signal : null }),
    );
    controller.abort();
    await Promise.allSettled(calls);
    expect(heads.slice(2).map((head) => head[5])).toEqual(['a', 'c']);
  });

  test('finish before a close does', async () => {
    const { client, url, stalled } = await startBusy();
    let text;
    textFrom(client.request(url)).then((each) => {
      text = each;
    });
    stalled.body.cancel();
    await client.close();
    await until(() => text === 'ok');
  });
});
