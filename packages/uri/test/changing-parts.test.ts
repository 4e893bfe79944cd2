import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Uri } from '../src/index.js';
import { nearUri, settings, uris } from './arbitraries.js';
import { outcome } from './outcome.js';

test('sets, empties and removes parts', () => {
  const uri = Uri.parse('http://u@a/b?c#d');
  expect(`${uri.with({ port: 0, query: '', userinfo: undefined })}`).toBe('http://a:0/b?#d');
  expect(`${uri.with({ path: undefined })}`).toBe('http://u@a?c#d');
});

test.each([
  ['http://a', { host: 'b/c' }, 'InvalidHost@8'],
  ['http://a', { port: -1 }, 'InvalidPort@9'],
  ['http://a', { path: '.evil.test' }, 'InvalidPath@8'],
  ['http://a', { query: 'b\r\n' }, 'InvalidQuery@10'],
  ['http://a:1', { host: undefined }, 'InvalidHost@0'],
  ['http://a//b', { host: undefined }, 'InvalidPath@5'],
  ['urn:a:b', { scheme: undefined }, 'InvalidPath@0'],
])('%s refuses %j', (text, changes, expected) => {
  expect(outcome(() => Uri.parse(text).with(changes))).toBe(expected);
});

test('a value never spills into another part', () => {
  const key = fc.constantFrom('scheme', 'userinfo', 'host', 'port', 'path', 'query', 'fragment');
  fc.assert(
    fc.property(uris, key, fc.option(nearUri, { nil: undefined }), (uri, name, value) => {
      fc.pre(outcome(() => uri.with({ [name]: value })) === 'ok');
      const changed = uri.with({ [name]: value });
      expect(Uri.parse(`${changed}`)).toEqual(changed);
    }),
    settings,
  );
});
