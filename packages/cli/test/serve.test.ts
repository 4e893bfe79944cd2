import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { readAll, startTcpServer } from '@x/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bin } from './h1.js';
import { run } from './in-process.js';
import { inspect } from './inspect.js';

const UPLOAD = 'PUT / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n';

async function startServe() {
  const child = spawn(process.execPath, [bin, 'serve', '--port', '0']);
  onTestFinished(() => child.kill('SIGKILL'));
  const [log, exited] = [readAll(child.stderr), once(child, 'exit')];
  const [, port] = /^http:\/\/127\.0\.0\.1:(\d+)\n$/.exec(await once(child.stdout, 'data'));
  const open = () => connect(Number(port), '127.0.0.1').on('error', () => {});
  return { child, log, exited, open, send: (wire) => readAll(open().end(wire)) };
}

test('answers with what h1 inspect says, logs each request, and refuses a bad one', async () => {
  const { child, log, exited, send } = await startServe();
  const wire =
    'POST /a HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\nB: c\r\n\r\n';
  const [head, body] = (await send(wire)).split('\r\n\r\n');
  const { warnings, line, inTunnel, opaqueSize, ...description } = (await inspect(wire)).last;
  expect(head).toContain('Content-Type: application/json');
  expect(JSON.parse(body)).toEqual(description);
  expect(await send('CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n')).toMatch(/ 501 .*"CONNECT"/s);
  expect(await send('GET / HTTP/1.1\r\n\r\n')).toMatch(/^HTTP\/1.1 400 /);
  child.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
  expect(await log).toMatch(/^POST \/a\nCONNECT a:1\nrefused: .*MissingHost\)\n$/);
});

test('lets a running request finish after Ctrl-C, and cuts the rest after a second', async () => {
  const { child, exited, open } = await startServe();
  const [finishing, stuck] = [open(), open()];
  for (const socket of [finishing, stuck]) {
    socket.write(UPLOAD);
    await once(socket, 'data');
  }
  const answer = readAll(finishing);
  child.kill('SIGINT');
  await vi.waitFor(() => expect(once(open().end(), 'connect')).rejects.toThrow(), 10_000);
  finishing.write('ab');
  expect(await answer).toMatch(/Connection: close.*"bodySize":2/s);
  expect(child.exitCode).toBe(null);
  child.kill('SIGINT');
  expect(await exited).toEqual([0, null]);
});

test('exits with 2 for a port that is in use or is no port', async () => {
  const { port } = await startTcpServer(() => {});
  expect(await run(['serve', '--port', `${port}`])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`127.0.0.1 port ${port}: address already in use`),
  });
  expect((await run(['serve', '--port', '65536'])).status).toBe(2);
});
