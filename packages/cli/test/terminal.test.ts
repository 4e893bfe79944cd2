import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Output } from '../src/terminal/output.js';
import { utf8 } from './h1.js';
import { screen } from './in-process.js';
import { h1, inspect } from './inspect.js';

test.each([
  [true, {}, '\x1b[31mx\x1b[0m'],
  [true, { NO_COLOR: '1' }, 'x'],
  [true, { TERM: 'dumb' }, 'x'],
  [false, {}, 'x'],
])('colours when terminal is %s and the environment %j', (isTTY, env, painted) => {
  expect(screen(isTTY, env).output.paint('red', 'x')).toBe(painted);
});

test.each([
  [true, 'é\\x1b[2J\\u009b\\u202e\\r.\r\n\t\\r\n'],
  [false, 'é\x1b[2J\x9b\u202e\r.\r\n\t\r'],
])('writes a body that comes byte by byte, when terminal is %s', async (isTTY, shown) => {
  const { output, text } = screen(isTTY);
  await output.writeBody(
    [...Buffer.from('é\x1b[2J\x9b\u202e\r.\r\n\t\r')].map((byte) => Uint8Array.of(byte)),
  );
  expect(text()).toBe(shown);
});

test('takes no more of a body while the reader is behind', async () => {
  let taken = 0;
  function* body() {
    while (taken++ < 100) yield new Uint8Array(100_000);
  }
  new Output(new Writable({ write() {} })).writeBody(body());
  await setImmediate();
  expect(taken).toBe(1);
});

test('sends no control character from a head, as text or as JSON', async () => {
  const value = `\x1b]0;\x7f\x9b${utf8('\x9b\u202eé')}`;
  const wire = `GET /${utf8('\x85\u2066')} HTTP/1.1\r\nHost: a\r\nUpgrade: ${value}\r\n\r\n`;
  const text = (await h1(['inspect'], wire)).stdout;
  expect(text).toContain('Upgrade: \\x1b]0;\\x7f\\x9b\\u009b\\u202eé');
  const json = await inspect(wire);
  expect(json.last.headers[1][1]).toBe(value);
  expect(text + json.stdout).not.toMatch(/[\0-\t\v-\x1f\x7f-\x9f\u202e\u2066]/);
});
