import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { FORMATS } from '@x/inspect';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FORMAT_NAMES } from '../src/inspect/options.js';
import { captures, GET, response } from './h1.js';
import { screen } from './in-process.js';
import { h1, inspect } from './inspect.js';

const saved = (name) => readFileSync(`${captures}../saved/${name}`, 'latin1');
/** What `tshark -z follow,tcp,raw` writes for these pieces. Those of the server are the odd ones. */
const followed = (...pieces) =>
  `Follow: tcp,raw\n${pieces.map((piece, at) => `${at % 2 ? '\t' : ''}${Buffer.from(piece).toString('hex')}\n`).join('')}`;

test('offers every format, and goes by the one that is named', async () => {
  expect(FORMAT_NAMES.toSorted()).toEqual(FORMATS);
  const typed = 'PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\na=1';
  expect((await inspect(typed)).stderr).toContain('--format http-file');
  expect((await inspect(typed, '--format', 'http-file')).last).toMatchObject({ bodySize: 3 });
  expect((await inspect(GET, '--format', 'wget')).last).toMatchObject({ code: 'EmptyInput' });
  expect((await inspect(GET, '--format', 'x')).status).toBe(2);
});

test('refuses a log when strict, and names it', async () => {
  expect(await inspect(saved('wget-S.txt'), '--strict')).toMatchObject({
    status: 1,
    lines: [{ code: 'NotHttp', message: expect.stringContaining('wget') }],
  });
});

test('shows a log as text, as JSON and as bodies', async () => {
  const log = `a note\n${saved('curl-v-i.txt')}`;
  expect((await h1(['inspect', '--redact'], log)).stdout).toMatch(
    /^warning skipped: line 1: .*\n\nRequest at line 5\n[\s\S]*\nResponse at line 10\n.*\n {2}set-cookie: \[redacted\]\n/,
  );
  expect((await inspect(log)).lines).toMatchObject([
    { type: 'warning', line: 1 },
    { type: 'request', exchange: 1 },
    { type: 'response', exchange: 1 },
  ]);
  expect(await h1(['inspect', '--body'], log)).toMatchObject({
    stdout: '{"a":1}',
    stderr: expect.stringContaining('skipped'),
  });
});

test('goes on after a broken request of a .http file, and exits with 1', async () => {
  const { status, lines, stderr } = await inspect('GET /a\nHost: a b\n###\nGET /b\nHost: b\n');
  expect([status, lines]).toMatchObject([1, [{ code: 'InvalidHost', line: 2 }, { target: '/b' }]]);
  expect(stderr).toContain('at <stdin>:2\n  2 | Host: a b');
});

test('writes each body whole, though another starts before it ends', async () => {
  const text = followed(
    'PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 4\r\n\r\nab',
    response('XY'),
    'cd',
  );
  expect((await h1(['inspect', '--body'], text)).stdout).toBe('abcdXY');
});

test('writes every message that came before the input failed', async () => {
  async function* failing() {
    yield Buffer.from(GET.repeat(3));
    throw new Error('gone');
  }
  const { status, lines, stderr } = await inspect(failing());
  expect([status, lines.length, stderr]).toEqual([2, 3, 'error: Cannot read <stdin>: gone\n']);
});

test.each([
  [true, 2 ** 21, /^\r2\.1 MB, .*\x1b\[K\n$/s],
  [true, 10, /^$/],
  [false, 2 ** 21, /^$/],
])(
  'shows progress when terminal is %s and %i bytes take over a second',
  async (isTTY, size, shown) => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    async function* slow() {
      yield Buffer.from(response('a'.repeat(size)));
      await setImmediate();
      vi.advanceTimersByTime(1100);
    }
    expect((await h1(['inspect', '--json'], slow(), screen(isTTY))).stderr).toMatch(shown);
  },
);

test('wipes the progress before it writes to the same terminal', async () => {
  const [out, err] = [screen(true), screen(true)];
  err.output.showStatus('1 MB');
  await out.output.write('a');
  expect([err.text(), out.text()]).toEqual(['\r1 MB\x1b[K\r\x1b[K', 'a']);
});
