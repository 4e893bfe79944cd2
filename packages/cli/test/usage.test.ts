import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { bin, captures, GET } from './h1.js';
import { h1 } from './inspect.js';

test('says its version, and that it scans with SIMD', async () => {
  const { status, stdout } = await h1(['--version']);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^h1 \d\S+ \(scanner: simd\)\n$/)]);
});

test('gives help', () => {
  expect(
    spawnSync(process.execPath, [bin, 'inspect', '--help'], { encoding: 'utf8' }),
  ).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--strict'),
  });
});

test.each([
  [[], 'Usage: h1'],
  [['inspect', '--\x1b[2J'], "unknown option '--\\x1b[2J'"],
  [['inspect', '--json', '--body'], 'cannot be used with'],
  [['inspect', '--json', '--no-decode'], 'cannot be used with'],
  [['inspect', '--method', 'a b'], 'Give a method'],
  [['inspect', 'a', 'b'], 'too many arguments'],
  [['inspect', 'missing\x07'], 'Cannot read missing\\x07: no such file or directory'],
  [['inspect', captures], 'it is a directory'],
])('exits with 2 for %j', async (args, text) => {
  expect(await h1(args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(text),
  });
});

test('reads a terminal only when told to', async () => {
  const typed = () => Object.assign(Readable.from([Buffer.from(GET)]), { isTTY: true });
  expect(await h1(['inspect'], typed())).toMatchObject({ status: 2, stdout: '' });
  expect((await h1(['inspect', '-'], typed())).status).toBe(0);
});

test('shows a message before its input ends, and ends quietly when its output is closed', async () => {
  const child = spawn(process.execPath, [bin, 'inspect', '--json']);
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  child.stdin.on('error', () => {}).write(GET);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  child.stdin.write(GET.repeat(1000));
  const [status] = await once(child, 'close');
  expect([status, stderr]).toEqual([0, '']);
});
