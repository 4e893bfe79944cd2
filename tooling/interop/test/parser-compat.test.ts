// websocket-driver and faye-websocket, installed by npm with http-parser-js overridden.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { startHttpProxy, startHttpServer, startTcpServer } from '@x/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';

const run = promisify(execFile);
const repository = join(import.meta.dirname, '../../..');
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'h1kit-overrides-')));
const installed = createRequire(join(folder, 'index.js'));
const { devDependencies } = JSON.parse(
  readFileSync(join(import.meta.dirname, '../package.json'), 'utf8'),
);

beforeAll(async () => {
  const tarball = join(folder, 'parser-compat.tgz');
  const pnpm = join(repository, 'node_modules/.bin/pnpm');
  await run(pnpm, ['pack', '--out', tarball], { cwd: join(repository, 'packages/parser-compat') });
  const users = ['faye-websocket', 'websocket-driver'];
  const manifest = {
    dependencies: Object.fromEntries(users.map((name) => [name, devDependencies[name]])),
    overrides: { 'http-parser-js': 'file:./parser-compat.tgz' },
  };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  const flags = ['--prefix', folder, '--ignore-scripts', '--no-audit', '--prefer-offline'];
  await run('npm', ['install', ...flags], { cwd: folder });
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function startEchoServer() {
  const origin = await startHttpServer((_, response) => response.end());
  new WebSocketServer({ server: origin.server }).on('connection', (socket) => {
    socket.send('welcome');
    socket.on('message', (data) => socket.send(String(data)));
  });
  return origin.url.replace('http', 'ws');
}

/** Sends a text with faye-websocket, and gives the first two that come back. */
function talk(url, options?) {
  const client = new (installed('faye-websocket').Client)(url, [], options);
  return new Promise((resolve, reject) => {
    const heard = [];
    client.on('open', () => client.send('ping'));
    client.on('message', ({ data }) => heard.push(data) === 2 && resolve(heard));
    client.on('error', ({ message }) => reject(new Error(message)));
  });
}

async function startDriverServer() {
  const errors = [];
  const server = await startTcpServer((socket) => {
    const driver = installed('websocket-driver').server();
    driver.on('connect', () => driver.start());
    driver.on('message', ({ data }) => driver.text(`${driver.url} ${data}`));
    driver.on('error', ({ message }) => {
      errors.push(message);
      socket.destroy();
    });
    socket.pipe(driver.io).pipe(socket);
  });
  return { ...server, errors };
}

test('the parser that websocket-driver loads is ours, and loads in silence', async () => {
  const fromDriver = createRequire(installed.resolve('websocket-driver'));
  expect(fromDriver('http-parser-js/package.json').name).toBe('@x/parser-compat');
  const program = "require('faye-websocket'); console.log(Object.keys(require.cache).join())";
  const { stdout, stderr } = await run(process.execPath, ['-e', program], { cwd: folder });
  expect(stdout).toContain(dirname(fromDriver.resolve('http-parser-js')));
  expect(stderr).toBe('');
});

test('faye-websocket talks to ws', async () => {
  expect(await talk(await startEchoServer())).toEqual(['welcome', 'ping']);
});

test('faye-websocket reads the reply to its CONNECT', async () => {
  const proxy = await startHttpProxy();
  const options = { proxy: { origin: proxy.url } };
  expect(await talk(await startEchoServer(), options)).toEqual(['welcome', 'ping']);
  expect(proxy.sockets).toHaveLength(1);
});

test('faye-websocket reports a refusal, and a peer that does not speak HTTP', async () => {
  const refusing = await startHttpServer((_, response) => response.writeHead(403).end('No'));
  await expect(talk(refusing.url.replace('http', 'ws'))).rejects.toThrow('403');
  const other = await startTcpServer((socket) => socket.write('SSH-2.0-Demo\r\n'));
  await expect(talk(other.url.replace('http', 'ws'))).rejects.toThrow('Parse Error');
});

test('ws talks to a websocket-driver server', async () => {
  const { url } = await startDriverServer();
  const client = new WebSocket(`${url.replace('http', 'ws')}/chat?a=1`);
  await once(client, 'open');
  client.send('ping');
  expect(String((await once(client, 'message'))[0])).toBe('/chat?a=1 ping');
  client.terminate();
});

test('a websocket-driver server refuses a handshake whose length is ambiguous', async () => {
  const { url, errors } = await startDriverServer();
  const headers = { 'Content-Length': '0x0' };
  const client = new WebSocket(url.replace('http', 'ws'), { headers });
  await expect(once(client, 'open')).rejects.toThrow();
  expect(errors).toHaveLength(1);
});
