import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Uri } from '../src/index.js';
import { settings, uris } from './arbitraries.js';
import { outcome } from './outcome.js';

const RFC_3986_SECTION_5_4 = {
  'g:h': 'g:h',
  g: 'http://a/b/c/g',
  './g': 'http://a/b/c/g',
  'g/': 'http://a/b/c/g/',
  '/g': 'http://a/g',
  '//g': 'http://g',
  '?y': 'http://a/b/c/d;p?y',
  'g?y': 'http://a/b/c/g?y',
  '#s': 'http://a/b/c/d;p?q#s',
  'g#s': 'http://a/b/c/g#s',
  'g?y#s': 'http://a/b/c/g?y#s',
  ';x': 'http://a/b/c/;x',
  'g;x': 'http://a/b/c/g;x',
  'g;x?y#s': 'http://a/b/c/g;x?y#s',
  '': 'http://a/b/c/d;p?q',
  '.': 'http://a/b/c/',
  './': 'http://a/b/c/',
  '..': 'http://a/b/',
  '../': 'http://a/b/',
  '../g': 'http://a/b/g',
  '../..': 'http://a/',
  '../../': 'http://a/',
  '../../g': 'http://a/g',
  '../../../g': 'http://a/g',
  '../../../../g': 'http://a/g',
  '/./g': 'http://a/g',
  '/../g': 'http://a/g',
  'g.': 'http://a/b/c/g.',
  '.g': 'http://a/b/c/.g',
  'g..': 'http://a/b/c/g..',
  '..g': 'http://a/b/c/..g',
  './../g': 'http://a/b/g',
  './g/.': 'http://a/b/c/g/',
  'g/./h': 'http://a/b/c/g/h',
  'g/../h': 'http://a/b/c/h',
  'g;x=1/./y': 'http://a/b/c/g;x=1/y',
  'g;x=1/../y': 'http://a/b/c/y',
  'g?y/./x': 'http://a/b/c/g?y/./x',
  'g?y/../x': 'http://a/b/c/g?y/../x',
  'g#s/./x': 'http://a/b/c/g#s/./x',
  'g#s/../x': 'http://a/b/c/g#s/../x',
  'http:g': 'http:g',
};

test.each(Object.entries(RFC_3986_SECTION_5_4))('resolves %j to %s', (reference, expected) => {
  expect(`${Uri.parse('http://a/b/c/d;p?q').resolve(reference)}`).toBe(expected);
});

test.each([
  ['http://a', 'b', 'http://a/b'],
  ['http://u@a:1/?q#f', '//b', 'http://b'],
  ['http://a/?q#f', '?', 'http://a/?'],
  ['x:', '../a', 'x:a'],
  ['x:/a', '..//host', 'x:/.//host'],
])('from %s, %j leads to %s', (base, reference, expected) => {
  expect(`${Uri.parse(base).resolve(reference)}`).toBe(expected);
});

test('needs a base with a scheme', () => {
  expect(outcome(() => Uri.parse('/a').resolve('b'))).toBe('RelativeUri@0');
});

test('gives a URI that reads back with the same parts', () => {
  fc.assert(
    fc.property(uris, uris, (base, reference) => {
      const result = base.with({ scheme: 'x' }).resolve(reference);
      expect(Uri.parse(`${result}`)).toEqual(result);
    }),
    settings,
  );
});

test('a Uri and a UriError of another copy of the package are taken for what they are', async () => {
  const [mine, other] = await Promise.all([import('../src/index.js'), import('../dist/index.js')]);
  const base = Uri.parse('http://a/b/c');
  expect(`${base.resolve(other.Uri.parse('../d'))}`).toBe('http://a/d');
  expect(base.equals(other.Uri.parse('HTTP://a:80/b/c'))).toBe(true);
  expect(other.UriError).not.toBe(mine.UriError);
  expect(() => other.Uri.parse('%')).toThrow(mine.UriError);
  expect(new Error() instanceof mine.UriError).toBe(false);
});
