import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  bracketHost,
  parseHostPort,
  parseRequestTarget,
  targetToUri,
  Uri,
  unbracketHost,
} from '../src/index.js';
import { nearUri, settings } from './arbitraries.js';
import { outcome } from './outcome.js';

test.each([
  ['*', { form: 'asterisk' }],
  ['//a/b', { form: 'origin', path: '//a/b', query: undefined }],
  ['/é😀?a|[]{}^?100%', { form: 'origin', path: '/é😀', query: 'a|[]{}^?100%' }],
  ['a.test:443', { form: 'authority', host: 'a.test', port: 443 }],
  ['[::1]:65535', { form: 'authority', host: '[::1]', port: 65535 }],
  ['http://a', { form: 'absolute', scheme: 'http', host: 'a', port: undefined, path: '' }],
  ['HTTP://a:0/|?%', { form: 'absolute', scheme: 'HTTP', port: 0, path: '/|', query: '%' }],
  ['urn:a:1', { form: 'absolute', scheme: 'urn', host: '', path: 'a:1' }],
])('reads %s and gives it back', (text, expected) => {
  expect(parseRequestTarget(text)).toMatchObject(expected);
  expect(`${targetToUri(text)}`).toBe(text);
});

test.each([
  ['', 'InvalidRequestTarget@0'],
  ['a.test', 'InvalidRequestTarget@0'],
  ['*a', 'InvalidRequestTarget@0'],
  ['/a b', 'InvalidPath@2'],
  ['/a\n', 'InvalidPath@2'],
  ['/\ud800', 'InvalidPath@1'],
  ['/?\x7f', 'InvalidQuery@2'],
  ['/a#b', 'InvalidFragment@2'],
  ['http://a#', 'InvalidFragment@8'],
  ['http://a/?\0', 'InvalidQuery@10'],
  ['http://é/', 'InvalidHost@7'],
  ['http://:80/', 'InvalidHost@7'],
  ['HTTPS:/a', 'InvalidHost@6'],
  ['http://a:65536', 'InvalidPort@9'],
  ['a:65536', 'InvalidPort@2'],
  ['u@a:1', 'InvalidHost@1'],
  [':1', 'InvalidHost@0'],
])('refuses %j with %s', (text, expected) => {
  expect(outcome(() => parseRequestTarget(text))).toBe(expected);
});

test('targetToUri agrees with parsing, and a good target survives a round trip', () => {
  fc.assert(
    fc.property(fc.constantFrom('', '/', 'http://a'), nearUri, (prefix, rest) => {
      const text = prefix + rest;
      const result = outcome(() => parseRequestTarget(text));
      expect(outcome(() => targetToUri(text))).toBe(text === '' ? 'ok' : result);
      if (result === 'ok') expect(`${targetToUri(text)}`).toBe(text);
    }),
    settings,
  );
});

test('a target keeps its meaning as a Uri', () => {
  expect({ ...targetToUri('') }).toEqual({ path: '' });
  expect({ ...targetToUri('a:01') }).toEqual({ host: 'a', port: '01', path: '' });
  const uri = targetToUri('//a/|?%%41');
  expect(`${uri.with({ query: 'b' })}`).toBe('//a/|?b');
  expect(`${uri.normalize()}`).toBe('//a/%7C?%25A');
  expect(`${Uri.parse('http://h').resolve(uri)}`).toBe('http://h//a/|?%%41');
  expect(outcome(() => uri.with({ scheme: 'http' }))).toBe('InvalidPath@5');
  expect(targetToUri('//a/b').equals('//a/b')).toBe(false);
});

test.each([
  ['', '', undefined],
  ['a.test', 'a.test', undefined],
  ['a:', 'a', undefined],
  ['80', '80', undefined],
  ['10.0.0.1:080', '10.0.0.1', 80],
  ['[::1]', '[::1]', undefined],
  ['[::1]:65535', '[::1]', 65535],
])('reads the Host value %j', (text, host, port) => {
  expect(parseHostPort(text)).toEqual({ host, port });
});

test.each([':', ':80', 'a:65536', 'a:-1', 'a:1:2', '::1', '[::1', 'u@a', 'a/', 'a b', 'é', 'a%'])(
  'refuses the Host value %j',
  (text) => expect(parseHostPort(text)).toBeUndefined(),
);

test.each([
  ['::1', '[::1]'],
  ['127.0.0.1', '127.0.0.1'],
  ['example.com', 'example.com'],
])('%s is %s in a URI, and either form may be given', (bare, written) => {
  expect([bare, written].map(bracketHost)).toEqual([written, written]);
  expect([bare, written].map(unbracketHost)).toEqual([bare, bare]);
});
