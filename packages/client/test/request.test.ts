import { createReadStream } from 'node:fs';
import { inspect } from 'node:util';
import { readAll, startHttpServer, textOf } from '@x/testing';
import { describe, expect, test, vi } from 'vitest';
import { createClient } from '../src/index.js';
import {
  CLIENTS,
  countedBody,
  failureOf,
  fakeTime,
  jsonFrom,
  OK,
  onSockets,
  piecesOf,
  startEcho,
  startScripted,
  textFrom,
  until,
} from './clients.js';

describe.each(CLIENTS)('request, on %s', (_, create) => {
  test.each([
    ['/a?b#c', {}, 'GET /a?b HTTP/1.1\r\nHOST\r\n\r\n'],
    ['/a?', {}, 'GET /a? HTTP/1.1\r\nHOST\r\n\r\n'],
    ['/a#b?', {}, 'GET /a HTTP/1.1\r\nHOST\r\n\r\n'],
    ['/é b', {}, 'GET /%C3%A9%20b HTTP/1.1\r\nHOST\r\n\r\n'],
    ['', { headers: { 'x-A': 1, Host: 'h' } }, 'GET / HTTP/1.1\r\nx-A: 1\r\nHost: h\r\n\r\n'],
    ['', { body: 'é' }, 'POST / HTTP/1.1\r\nHOST\r\nContent-Length: 2\r\n\r\n\xc3\xa9'],
    ['', { method: 'PUT' }, 'PUT / HTTP/1.1\r\nHOST\r\nContent-Length: 0\r\n\r\n'],
  ])('writes %j with %j', async (path, options, wire) => {
    const server = await startScripted(OK);
    await create().request(server.url + path, options);
    expect(server.received).toEqual([wire.replace('HOST', `Host: 127.0.0.1:${server.port}`)]);
  });

  test.each([
    ['CRLF in a value', { headers: { Authorization: 'hunter2\r\nX: y' } }, 'InvalidHeaderValue'],
    ['a space in the method', { method: 'GET /x' }, 'InvalidMethod'],
    ['a wrong length', { body: 'abc', headers: { 'Content-Length': 2 } }, 'BodyLengthMismatch'],
    ['two hosts', { headers: { Host: ['a', 'b'] } }, 'DuplicateHost'],
    ['CONNECT', { method: 'CONNECT' }, 'TypeError'],
    ['a number for a body', { body: 5 }, 'TypeError'],
  ])('refuses %s, writes nothing, and goes on', async (_, options, code) => {
    const server = await startScripted(OK);
    const client = create({ maxConnectionsPerOrigin: 1 });
    const error = await failureOf(client.request(server.url, options));
    expect(error.code ?? error.name).toBe(code);
    expect(inspect(error)).not.toContain('hunter2');
    await client.request(server.url);
    expect(server.received.join('')).toMatch(/^GET \/ HTTP\/1.1\r\nHost: \S+\r\n\r\n$/);
  });

  test.each(['ftp://me:hunter2@localhost/', 'http://me:hunter2@/', '/hunter2'])(
    'refuses %s without quoting it, and lets go of the body',
    async (url) => {
      const body = countedBody();
      const error = await failureOf(create().request(url, { body: body.stream }));
      expect(error).toBeInstanceOf(TypeError);
      expect(inspect(error)).not.toContain('hunter2');
      await until(() => body.isCancelled);
    },
  );

  test('sends the credentials of a URL as Basic', async () => {
    const { url } = await startEcho();
    const seen = await jsonFrom(create().request(url.replace('//', '//me:p%C3%A4%40@')));
    expect(seen.headers.authorization).toBe(`Basic ${Buffer.from('me:pä@').toString('base64')}`);
  });

  test('sends trailers, and asks for them only at the end', async () => {
    const { url } = await startEcho();
    const client = create();
    let count = 0;
    async function* body() {
      for (; count < 3; count++) yield 'x';
    }
    expect(
      await jsonFrom(client.request(url, { body: body(), trailers: () => ({ count }) })),
    ).toMatchObject({ body: 'xxx', trailers: { count: '3' } });
    expect(await jsonFrom(client.request(url, { body: 'y', trailers: { a: 'b' } }))).toMatchObject({
      body: 'y',
      trailers: { a: 'b' },
    });
  });

  test('receives trailers', async () => {
    const { url } = await startScripted(
      'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n0\r\nSum: 1\r\n\r\n',
    );
    const { body } = await create().request(url);
    expect([await body.text(), body.trailers.get('sum')]).toEqual(['a', '1']);
  });

  test('reads no body after HEAD, and a body that runs until the close', async () => {
    const server = await startScripted((socket, turn) =>
      turn === 0 ? OK.slice(0, -2) : void socket.end('HTTP/1.1 200 OK\r\n\r\nall'),
    );
    const client = create();
    expect(await textFrom(client.request(server.url, { method: 'HEAD' }))).toBe('');
    expect(await textFrom(client.request(server.url))).toBe('all');
  });

  test.each(['Content-Length: 5\r\n\r\nab', 'Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n'])(
    'fails a body that is cut off: %j',
    async (rest) => {
      const { url } = await startScripted(
        (socket) => void socket.end(`HTTP/1.1 200 OK\r\n${rest}`),
      );
      const client = create();
      await expect(textFrom(client.request(url))).rejects.toMatchObject({ code: 'Incomplete' });
      await expect((await client.fetch(url)).text()).rejects.toMatchObject({
        name: 'TypeError',
        code: 'Incomplete',
      });
    },
  );

  test.each([3, 5])('fails a stream of 4 bytes that was declared as %i', async (length) => {
    const { url } = await startEcho();
    const options = { body: piecesOf('ab', 'cd'), headers: { 'Content-Length': length } };
    await expect(create().request(url, options)).rejects.toMatchObject({
      code: 'BodyLengthMismatch',
    });
  });

  test('fails for a file that cannot be opened', async () => {
    const { url, heads } = await startScripted(() => {});
    const body = createReadStream(new URL('./no-such-file', import.meta.url));
    fakeTime();
    const failure = failureOf(create().request(url, { body, headers: { Expect: '100-continue' } }));
    await until(() => heads.length && body.errored);
    vi.advanceTimersByTime(1000);
    expect(await failure).toMatchObject({ code: 'ENOENT' });
  });

  test('shows every byte to onWire', async () => {
    const server = await startScripted(OK);
    const wire = { sent: '', received: '' };
    const onWire = ({ direction, bytes }) => {
      wire[direction] += textOf(bytes);
    };
    await textFrom(create({ onWire }).request(server.url, { body: 'é' }));
    expect(wire).toEqual({ sent: server.received[0], received: OK });
  });

  test('fails only the request whose callback throws', async () => {
    const { url } = await startScripted(`HTTP/1.1 103 Hints\r\n\r\n${OK}`);
    const client = create();
    const onInterim = () => JSON.parse('');
    await expect(client.request(url, { onInterim })).rejects.toThrow(SyntaxError);
    expect(await textFrom(client.request(url))).toBe('ok');
  });

  test.each([
    ['bareLf', OK.replaceAll('\r', '')],
    ['spaceBeforeColon', OK.replace('OK', 'OK\r\nServer : old')],
    ['malformedHeaderLine', OK.replace('OK', 'OK\r\nnonsense')],
    ['controlInValue', OK.replace('OK', 'OK\r\nServer: a\x01b')],
    ['duplicateContentLength', OK.replace('OK', 'OK\r\nContent-Length: 2')],
  ])('tolerates %s in one client, and names it in another', async (tolerance, reply) => {
    const { url } = await startScripted(reply);
    const [kind, strict] = [create({ tolerate: [tolerance] }), create()];
    expect((await kind.request(url)).head.tolerated).toEqual([tolerance]);
    expect(await (await kind.fetch(url)).text()).toBe('ok');
    const refusal = { tolerance, message: expect.stringContaining(tolerance) };
    await expect(strict.request(url)).rejects.toMatchObject({ name: 'HttpError', ...refusal });
    await expect(strict.fetch(url)).rejects.toMatchObject({ name: 'TypeError', ...refusal });
  });

  test.each([
    { maxConnectionsPerOrigin: 0 },
    { maxRedirects: -1 },
    { maxDecodedSize: Number.NaN },
    { timeouts: { head: 0 } },
    { timeouts: { total: 1 } },
    { tolerate: ['anything'] },
    { proxy: 'ftp://localhost' },
  ])('refuses the options %j at once', (options) => {
    expect(() => create(options)).toThrow();
  });
});

test('the main entry says that it needs connect', () => {
  expect(() => createClient({})).toThrow('@x/client/node');
});

test('reaches a name through lookup', async () => {
  const { port } = await startHttpServer((request, response) => response.end(request.headers.host));
  const lookup = (_name, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]);
  const answer = await textFrom(onSockets({ lookup }).request(`http://origin.test:${port}`));
  expect(answer).toBe(`origin.test:${port}`);
});

describe.each(CLIENTS)('rawTarget, on %s', (_, create) => {
  test.each(["/find?name='milk'", '/a/../b', '/%2e%2e/b', '//a/./b?', '*', 'http://other.test/a'])(
    'sends %s as it is',
    async (rawTarget) => {
      const server = await startScripted(OK);
      await create().request(`${server.url}/ignored?too`, { method: 'OPTIONS', rawTarget });
      expect(server.heads).toEqual([
        `OPTIONS ${rawTarget} HTTP/1.1\r\nHost: 127.0.0.1:${server.port}\r\n\r\n`,
      ]);
    },
  );

  test.each(['', '/a b', '/a\r\nB: c', '/\0'])(
    'refuses %j, and writes nothing',
    async (rawTarget) => {
      const server = await startScripted(OK);
      await expect(create().request(server.url, { rawTarget })).rejects.toMatchObject({
        name: 'HttpError',
      });
      expect(server.received.join('')).toBe('');
    },
  );

  test('lets CONNECT be sent, and gives the tunnel', async () => {
    const server = await startScripted((socket) => void socket.end('HTTP/1.1 200 OK\r\n\r\nearly'));
    const { socket } = await create().request(server.url, {
      method: 'CONNECT',
      rawTarget: 'a.test:1',
    });
    expect(server.heads).toEqual(['CONNECT a.test:1 HTTP/1.1\r\nHost: a.test:1\r\n\r\n']);
    expect(await readAll(socket.write ? socket : socket.readable)).toBe('early');
  });
});

test('alsoTolerate adds to the defaults, where tolerate replaces them', async () => {
  const { url } = await startScripted('HTTP/1.1 200\r\nContent-Length: 0\n\r\n');
  const { head } = await onSockets({ alsoTolerate: ['bareLf'] }).request(url);
  expect(head.tolerated).toEqual(['missingReason', 'bareLf']);
  await expect(onSockets({ tolerate: ['bareLf'] }).request(url)).rejects.toMatchObject({
    tolerance: 'missingReason',
  });
});
