import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ensureRuntimes } from '../binaries.js';
import { runInChromium } from '../src/chromium.js';
import { PORTABLE_ENTRIES, stage } from '../src/stage.js';

const EXPECTED = {
  loaded: PORTABLE_ENTRIES.length,
  uri: 'http://[::1]/c?d',
  headers: [42, '\xc3\xa9'],
  message: ['hi', '1'],
  eventStream: ['head', 'data', 'end'],
  wholeMessages: ['hi', 'hi'],
  inspect: ['/a'],
  parserCompat: ['/a', 'complete'],
  malformed: ['InvalidHeaderName', 19, 400],
  coding: {
    gzip: 'héllo',
    zlib: 'héllo',
    raw: 'héllo',
    overCap: 'MessageTooLong',
    cutOff: 'BadContentEncoding',
  },
  serverHead: ['/chat', 's3pPLMBiTxaQ9kYGzzhZRbK+xOo='],
  proxy: ['CONNECT origin.test:22 HTTP/1.1', 'SSH-2.0'],
  connection: '/a',
  leanExchange: { result: [201, 'echo'], connections: 1 },
  fetchExchange: { result: ['http://h/a one', 'http://h/a two'], connections: 1 },
};

const { node24, bun, deno, workerd } = ensureRuntimes();
const folder = await stage();
afterAll(() => rmSync(folder, { recursive: true }));

function program(path, ...args) {
  const env = { ...process.env, DENO_DIR: join(folder, '.deno') };
  return () => execFileSync(path, args, { cwd: folder, env, encoding: 'utf8', timeout: 60_000 });
}

const page = (policy) => () => runInChromium(join(folder, 'page.bundle.js'), policy);

describe.each([
  [`Node ${process.versions.node}`, 'simd', program(process.execPath, 'main.js')],
  ['Node 24', 'simd', program(node24, 'main.js')],
  ['Bun', 'simd', program(bun, '--no-install', 'main.js')],
  ['Deno with no permissions', 'simd', program(deno, 'run', '--cached-only', 'main.js')],
  ['workerd', 'fallback', program(workerd, 'test', 'workerd.capnp')],
  ['Chromium', 'simd', page()],
  ['Chromium under a CSP that forbids WebAssembly', 'fallback', page("script-src 'self'")],
  ['Chromium under a CSP that allows it', 'simd', page("script-src 'self' 'wasm-unsafe-eval'")],
])('%s', (_name, scanner, run) => {
  let report;
  beforeAll(async () => {
    report = JSON.parse(await run());
  });

  test(`runs the ${scanner} scanner`, () => {
    expect(report.scanner).toBe(scanner);
  });

  test.each(Object.keys(EXPECTED))('%s', (probe) => {
    expect(report[probe]).toEqual(EXPECTED[probe]);
  });
});

test.each([
  [`Node ${process.versions.node}`, program(process.execPath, 'sockets.js')],
  ['Node 24', program(node24, 'sockets.js')],
  ['Bun', program(bun, '--no-install', 'sockets.js')],
  ['Deno', program(deno, 'run', '--cached-only', '--allow-net=127.0.0.1', 'sockets.js')],
])('the server and the client talk over sockets on %s', (_name, run) => {
  expect(JSON.parse(run())).toEqual([
    [true, true, true, true],
    [true, true, true, true],
  ]);
});
