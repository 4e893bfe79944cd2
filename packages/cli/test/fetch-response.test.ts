import { readFileSync, statSync } from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { closedPort, startHttpServer, startTcpServer } from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { withProgress } from '../src/terminal/progress.js';
import { response } from './h1.js';
import { fetch, run, screen, startRaw, startRecorder, tempFile } from './in-process.js';

const failure = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

test('-i writes the head of every hop, and only the last body', async () => {
  const last = `HTTP/1.1 103 Hints\r\n\r\n${response('end', 'a: \xff')}`;
  const { url } = await startRaw(last);
  const head = `HTTP/1.1 302 Found\r\nLocation: ${url}\r\nContent-Length: 4\r\n\r\n`;
  const first = await startRaw(`${head}gone`);
  expect((await fetch('-iL', first.url)).stdout).toBe(head + last);
});

test('-I sends HEAD, and shows the head', async () => {
  const { url, seen } = await startRecorder();
  expect((await fetch('-I', url)).stdout).toMatch(/^HTTP\/1.1 200 OK\r\n.*\r\n\r\n$/s);
  expect(seen[0].method).toBe('HEAD');
});

test('a terminal gets escapes where a pipe gets the bytes', async () => {
  const wire = response('\x1b[2J', 'A: \x9b');
  const { url } = await startRaw(wire);
  expect((await fetch('-i', url)).stdout).toBe(wire);
  const { stdout } = await run(['fetch', '-i', url], { out: screen(true) });
  expect(stdout).toBe('HTTP/1.1 200 OK\nA: \\x9b\nContent-Length: 4\n\n\\x1b[2J\n');
});

test('an error status is a failure only with -f', async () => {
  const { url } = await startRecorder();
  expect(await fetch(`${url}/404`)).toMatchObject({ status: 0, stdout: 'ok' });
  expect(await fetch('-f', `${url}/404`)).toMatchObject({
    ...failure('404 Not Found'),
    stdout: '',
  });
});

test.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('%s is undone only with --compressed', async (coding, compress) => {
  const packed = compress('text').toString('latin1');
  const { url } = await startRaw(response(packed, `Content-Encoding: ${coding}`));
  expect((await fetch(url)).stdout).toBe(packed);
  expect((await fetch(url, '--compressed')).stdout).toBe('text');
});

test('a refusal names the --tolerate that gets past it, and the defaults stay', async () => {
  const { url } = await startRaw('HTTP/1.1 200\r\nA: \r\n b\r\nC : d\r\nE: f\n\r\nok');
  expect(await fetch(url)).toMatchObject(failure('--tolerate spaceBeforeColon\n'));
  const both = 'spaceBeforeColon,bareLf';
  expect(await fetch(url, '--tolerate', 'spaceBeforeColon')).toMatchObject(failure(`${both}\n`));
  for (const names of [both, 'all']) {
    expect(await fetch(url, '--tolerate', names)).toMatchObject({ status: 0, stdout: 'ok' });
  }
});

test.each(['', 'HTTP/1.1 200 OK\r\n\r\npart'])('-m gives up on silence after %j', async (wire) => {
  const { url } = await startTcpServer((socket) => socket.write(wire));
  expect(await fetch(url, '-m', '.05')).toMatchObject(failure('Gave up after 0.05 s'));
});

describe('-o', () => {
  test('replaces a file, however far the body expands', async () => {
    const size = 65 * 2 ** 20;
    const packed = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(2 ** 20))));
    const { url } = await startHttpServer((_, reply) =>
      reply.writeHead(200, { 'content-encoding': 'gzip' }).end(packed),
    );
    const file = tempFile('old');
    expect(await fetch(url, '--compressed', '-o', file)).toMatchObject({ status: 0, stdout: '' });
    expect(statSync(file).size).toBe(size);
  });

  test('leaves a file alone until there is a body for it', async () => {
    const { url } = await startRecorder();
    const closed = `127.0.0.1:${await closedPort()}`;
    const file = tempFile('old');
    const { stderr } = await fetch(`a:secret@${closed}`, '-o', file);
    expect(stderr).toBe(`error: ${closed}: connection refused\n`);
    expect((await fetch(`${url}/302?http://${closed}`, '-iLo', file)).status).toBe(1);
    expect((await fetch(`${url}/500`, '-fo', file)).status).toBe(1);
    expect(readFileSync(file, 'utf8')).toBe('old');
  });

  test('keeps what came of a body that is cut off, and fails', async () => {
    const wire = response('whole').slice(0, -1);
    const file = tempFile('old');
    expect(await fetch((await startRaw(wire)).url, '-io', file)).toMatchObject(
      failure('Incomplete'),
    );
    expect(readFileSync(file, 'utf8')).toBe(wire);
  });

  test('exits with 2 for a file that cannot be written', async () => {
    const { url } = await startRecorder();
    expect(await fetch(url, '-o', `${tempFile('')}/below`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Cannot write'),
    });
  });
});

test.each([
  [900, /^$/],
  [2000, /^\r2.0 kB of 4.0 kB \(50%\), 2.0 kB\/s.*\r4.0 kB of 4.0 kB \(100%\), 2.0 kB\/s.\[K\n$/s],
])('progress of a download that takes %i ms', async (time, shown) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { output, text } = screen(true);
  async function* body() {
    yield new Uint8Array(2000);
    vi.advanceTimersByTime(time);
    yield new Uint8Array(2000);
  }
  await screen(false).output.writeBody(withProgress(body(), 4000, output));
  expect(text()).toMatch(shown);
});
