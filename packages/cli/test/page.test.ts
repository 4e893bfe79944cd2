import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run, tempFile } from './in-process.js';

test('--output writes one file that holds its own policy and names no other', async () => {
  const file = tempFile('');
  expect(await run(['page', '--output', file])).toEqual({ status: 0, stdout: '', stderr: '' });
  const markup = readFileSync(file, 'utf8').replace(/<script type="module">.*<\/script>/s, '');
  expect(markup).toContain(`content="default-src 'none'; script-src 'sha256-`);
  expect(markup.match(/ (?:src|href)="[^"]*"/g)).toEqual([' href="data:,"']);
});

test.each([
  [['--output', '.'], 'Cannot write .: it is a directory'],
  [['--output', '-', '--port', '1'], 'cannot be used with'],
])('%j is refused', async (args, words) => {
  const { status, stderr } = await run(['page', ...args]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});
