import fc from 'fast-check';
import { expect, test } from 'vitest';
import { percentDecode, percentDecodeBytes, percentEncode, Uri } from '../src/index.js';
import { settings } from './arbitraries.js';
import { outcome } from './outcome.js';

test.each([
  [undefined, '~%26%3A%40%2F%3F%23%25'],
  ['host', '~&%3A%40%2F%3F%23%25'],
  ['userinfo', '~&:%40%2F%3F%23%25'],
  ['segment', '~&:@%2F%3F%23%25'],
  ['path', '~&:@/%3F%23%25'],
  ['query', '~&:@/?%23%25'],
  ['fragment', '~&:@/?%23%25'],
])('encodes for %s', (component, expected) => {
  expect(percentEncode('~&:@/?#%', component)).toBe(expected);
});

test('decodes once, and leaves plus signs, stray percent signs and a BOM', () => {
  const [text, decoded] = ['%ef%bb%bf+%2541%%4é%', '\ufeff+%41%%4é%'];
  expect(percentDecode(text)).toBe(decoded);
  expect(percentDecodeBytes(text)).toEqual(new TextEncoder().encode(decoded));
});

test.each(['a%FF', 'a%C3', 'a%C0%AF', 'a%ED%A0%80', 'a%80'])('refuses %s as text', (text) => {
  expect(outcome(() => percentDecode(text))).toBe('NotValidText@1');
});

test('refuses to encode a lone surrogate', () => {
  expect(outcome(() => percentEncode('😀\ud800'))).toBe('NotValidText@2');
});

test('any text fits its component and comes back', () => {
  const component = fc.constantFrom('userinfo', 'host', 'query', 'fragment');
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), component, (text, name) => {
      const uri = Uri.parse('x://h').with({ [name]: percentEncode(text, name) });
      expect(percentDecode(uri[name])).toBe(text);
    }),
    settings,
  );
});

test('any bytes come back', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      expect(percentDecodeBytes(percentEncode(bytes))).toEqual(bytes);
    }),
    settings,
  );
});
