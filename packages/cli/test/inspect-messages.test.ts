import { readdirSync } from 'node:fs';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CHUNKED, capture, captures, GET, response, warningsOf } from './h1.js';
import { h1, inspect } from './inspect.js';

const CONNECT = 'CONNECT a:443 HTTP/1.1\r\nHost: a:443\r\n\r\n';
const TLS = '\x16\x03\x01\0\x02\n\n';

test.each(readdirSync(captures))('reads %s strictly', async (name) => {
  const { status, stdout, stderr } = await h1(['inspect', '--strict', captures + name]);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain(capture(name.replace('.http', '')).split('\r')[0]);
  expect(stdout).not.toContain('warning');
});

test('describes a request and a response in the promised shape', async () => {
  const request =
    'PUT http://a/p HTTP/1.1\r\nHost: b\r\nConnection: X\r\nX: 1\r\nUpgrade: h2c\r\nContent-Length: 2\r\n\r\nhi';
  const common = { version: '1.1', inTunnel: false, opaqueSize: 0 };
  expect((await inspect(`${request}${CHUNKED}3 \r\nabc\r\n0\r\nSum: 1\r\n\r\n`)).lines).toEqual([
    {
      ...common,
      type: 'request',
      method: 'PUT',
      target: 'http://a/p',
      headers: [
        ['Host', 'b'],
        ['Connection', 'X'],
        ['X', '1'],
        ['Upgrade', 'h2c'],
        ['Content-Length', '2'],
      ],
      framing: 'fixed',
      bodySize: 2,
      trailers: [],
      tolerated: [],
      host: 'a',
      hasConflictingHost: true,
      hopByHop: ['connection', 'x', 'upgrade'],
      upgrade: ['h2c'],
      websocket: null,
      line: 1,
      warnings: [],
    },
    {
      ...common,
      type: 'response',
      statusCode: 200,
      reasonPhrase: 'OK',
      headers: [['Transfer-Encoding', 'chunked']],
      framing: 'chunked',
      bodySize: 3,
      trailers: [['Sum', '1']],
      tolerated: ['spaceAfterChunkSize'],
      line: 8,
      warnings: [{ code: 'spaceAfterChunkSize', line: 11, message: expect.any(String) }],
    },
  ]);
});

test('shows what a server would see', async () => {
  const wire = capture('request-chromium-websocket').replace('/chat', 'http://other/');
  expect((await h1(['inspect'], wire)).stdout).toMatch(
    /host +other\n +conflict .*\n +hop-by-hop +connection, upgrade\n +upgrade +websocket\n/,
  );
  const broken = await inspect(wire.replace('Version: 13', 'Version: 8').replace('Host', 'X'));
  expect(warningsOf(broken.last)).toEqual(['missingHost 1', 'invalidWebSocketHandshake 1']);
});

test('warns of each tolerance at its line, and refuses it when strict', async () => {
  const wire = 'HTTP/1.1 204\r\nA : 1\r\n 2\r\njunk\r\nmore junk\r\n\r\n';
  expect(warningsOf((await inspect(wire)).last)).toEqual([
    'missingReason 1',
    'spaceBeforeColon 2',
    'obsFold 3',
    'malformedHeaderLine 4',
    'malformedHeaderLine 5',
  ]);
  expect(await inspect(wire, '--strict')).toMatchObject({
    status: 1,
    last: { tolerance: 'missingReason' },
  });
});

test('takes the method that a response answers from the file, or else from --method', async () => {
  const head = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n';
  const wire = `${GET.replace('GET', 'HEAD')}${GET}HTTP/1.1 100 Continue\r\n\r\n${head}${head}hi`;
  expect((await inspect(wire)).lines.map((line) => line.bodySize)).toEqual([0, 0, 0, 0, 2]);
  expect((await inspect(head + head, '--method', 'head')).lines).toMatchObject([
    { line: 1 },
    { line: 4 },
  ]);
});

test.each([
  [
    'a request in a tunnel',
    CONNECT + GET,
    [
      [false, 0],
      [true, 0],
    ],
  ],
  ['TLS after CONNECT', CONNECT + TLS, [[false, 7]]],
  [
    'TLS after its 200',
    `${CONNECT}HTTP/1.1 200 OK\r\n\r\n${TLS}`,
    [
      [false, 0],
      [false, 7],
    ],
  ],
  [
    'a refused CONNECT',
    CONNECT + capture('connect-squid-407') + GET,
    [
      [false, 0],
      [false, 0],
      [false, 0],
    ],
  ],
  ['anything after a 101', `HTTP/1.1 101 OK\r\n\r\n${GET}`, [[false, GET.length]]],
  ['frames after a handshake', `${capture('request-chromium-websocket')}\x81\0`, [[false, 2]]],
])('follows %s', async (_name, wire, expected) => {
  const { status, lines } = await inspect(wire);
  expect([status, lines.map((line) => [line.inTunnel, line.opaqueSize])]).toEqual([0, expected]);
});

test('suggests --method CONNECT', async () => {
  const wire = capture('connect-squid-200') + response('hi');
  expect(warningsOf((await inspect(wire)).last)).toEqual(['answersConnect 1']);
  expect((await inspect(wire, '--method', 'CONNECT')).last).toMatchObject({
    inTunnel: true,
    bodySize: 2,
  });
});

test('hides credentials when asked', async () => {
  const wire =
    'PUT ftp://u:s3cret@a/ HTTP/1.1\r\ncookie: s3cret\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nAuthorization: s3cret\r\n\r\n';
  for (const { stdout } of [
    await inspect(wire, '--redact'),
    await h1(['inspect', '--redact'], wire),
  ]) {
    expect(stdout.match(/s3cret|\[redacted\]/g)).toEqual(Array(3).fill('[redacted]'));
  }
});

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('--body undoes %s, or says that it cannot', async (coding, compress) => {
  const plain = Buffer.from('\0\x1b\xff\r\n'.repeat(50_000), 'latin1');
  const coded = compress(plain).toString('latin1');
  const field = `Content-Encoding: ${coding}`;
  const twice = await h1(['inspect', '--body'], response(coded, field).repeat(2));
  expect(twice.bytes.equals(Buffer.concat([plain, plain]))).toBe(true);
  expect(
    (await h1(['inspect', '--no-decode'], response(coded, field))).bytes.toString('latin1'),
  ).toBe(coded);
  for (const [wire, code] of [
    [response(coded.slice(0, -6), field), 'BadContentEncoding'],
    [response(coded, field).slice(0, -6), 'Incomplete'],
  ]) {
    expect(await h1(['inspect', '--body'], wire)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(code),
    });
  }
});

test('--body has no cap on what it decodes', async () => {
  const size = 65 * 1024 * 1024;
  const coded = gzipSync(Buffer.alloc(size), { level: 1 }).toString('latin1');
  expect(
    (await h1(['inspect', '--body'], response(coded, 'Content-Encoding: gzip'))).bytes.length,
  ).toBe(size);
});

test('--body minds an unknown coding only if there is a body', async () => {
  expect((await h1(['inspect', '--body'], response('', 'Content-Encoding: x'))).status).toBe(0);
  expect((await h1(['inspect', '--body'], response('a', 'Content-Encoding: x'))).stderr).toContain(
    '--no-decode',
  );
});

test('--body takes the tolerances of codings, unless strict', async () => {
  const wire = response(deflateSync('hi').toString('latin1'), 'Content-Encoding: gzip');
  expect(await h1(['inspect', '--body'], wire)).toMatchObject({
    status: 0,
    stdout: 'hi',
    stderr: expect.stringContaining('warning mislabelledCoding: line 1'),
  });
  expect((await h1(['inspect', '--body', '--strict'], wire)).status).toBe(1);
});

test('reads RTSP, and passes over its frames of media', async () => {
  const wire =
    'PLAY rtsp://a/b RTSP/1.0\r\nCSeq: 1\r\n\r\nRTSP/1.0 200 OK\r\nCSeq: 1\r\n\r\n$\0\0\x02\n\0';
  const { status, lines } = await inspect(wire + wire);
  expect([status, lines.map(({ protocol, code }) => protocol ?? code)]).toEqual([
    0,
    ['RTSP', 'RTSP', 'RTSP', 'RTSP', 'otherProtocol'],
  ]);
  expect((await h1(['inspect'], wire)).stdout).toContain('  RTSP/1.0 200 OK\n');
});
