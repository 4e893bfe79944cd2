import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Uri } from '../src/index.js';
import { settings, uris } from './arbitraries.js';

test.each([
  ['HTTP://U%7e@%41.Test%c3%a9:080', 'http://U~@a.test%C3%A9/'],
  ['wss://[::A]:443?%2f#%61', 'wss://[::a]/?%2F#a'],
  ['https://a:80/b/%2E%2e/c', 'https://a:80/c'],
  ['x://a:', 'x://a'],
  ['x://a:00', 'x://a:0'],
  ['../a/./b', '../a/./b'],
  ['/a/..//b', '/.//b'],
])('normalizes %s to %s', (text, expected) => {
  expect(`${Uri.parse(text).normalize()}`).toBe(expected);
});

test('compares normal forms', () => {
  const uri = Uri.parse('http://a/b');
  expect(uri.equals('HTTP://A:80/./%62')).toBe(true);
  for (const other of ['http://a/B', 'http://a/b?', 'http://a/b#', 'http://a%2Fb']) {
    expect(uri.equals(other)).toBe(false);
  }
});

test('a normal form is stable and reads back with the same parts', () => {
  fc.assert(
    fc.property(uris, (uri) => {
      const normal = uri.normalize();
      expect(normal.normalize()).toEqual(normal);
      expect(Uri.parse(`${normal}`)).toEqual(normal);
    }),
    settings,
  );
});
