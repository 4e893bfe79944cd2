import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Uri } from '../src/index.js';
import { nearUri, settings } from './arbitraries.js';
import { outcome } from './outcome.js';

test.each([
  ['', { path: '' }],
  ['?#', { path: '', query: '', fragment: '' }],
  ['//@:', { userinfo: '', host: '', port: '', path: '' }],
  ['urn:a:b', { scheme: 'urn', path: 'a:b' }],
  ['./a:b', { path: './a:b' }],
  ['file:///etc', { scheme: 'file', host: '', path: '/etc' }],
  ['//[vF.a:b]:99999', { host: '[vF.a:b]', port: '99999', path: '' }],
  [
    'HTTP://u:p@[::1]:080/a@b?c/?#d?',
    {
      scheme: 'HTTP',
      userinfo: 'u:p',
      host: '[::1]',
      port: '080',
      path: '/a@b',
      query: 'c/?',
      fragment: 'd?',
    },
  ],
])('reads %j as written', (text, parts) => {
  const uri = Uri.parse(text);
  expect({ ...uri }).toEqual(parts);
  expect(uri.isRelative).toBe(!('scheme' in parts));
  expect(JSON.stringify(uri)).toBe(JSON.stringify(text));
});

test.each([
  [':a', 'InvalidScheme@0'],
  ['1a:b', 'InvalidScheme@0'],
  ['a_b:c', 'InvalidScheme@1'],
  ['x://a@b@c', 'InvalidUserinfo@5'],
  ['x://a\\@b', 'InvalidUserinfo@5'],
  ['x://u@a b', 'InvalidHost@7'],
  ['x://[::1', 'InvalidHost@4'],
  ['x://[::1]a', 'InvalidHost@4'],
  ['x://[1.2.3.4]', 'InvalidHost@4'],
  ['x://[fe80::1%25eth0]', 'InvalidHost@4'],
  ['x://[v.a]', 'InvalidHost@4'],
  ['x://a:8o', 'InvalidPort@7'],
  ['x://a:1/é', 'InvalidPath@8'],
  ['/a\n', 'InvalidPath@2'],
  ['/a?b[]', 'InvalidQuery@4'],
  ['/a?b#c#', 'InvalidFragment@6'],
  ['/a%4', 'InvalidPercentEncoding@2'],
])('refuses %j with %s', (text, expected) => {
  expect(outcome(() => Uri.parse(text))).toBe(expected);
  expect(Uri.tryParse(text)).toBeUndefined();
});

test('accepts just what the ABNF of RFC 3986 accepts, and loses nothing', () => {
  const char = (extra) => `(?:[A-Za-z0-9._~!$&'()*+,;=${extra}-]|%[0-9A-Fa-f]{2})`;
  const segments = `(?:/${char(':@')}*)*`;
  const literal = '\\[(?:::1|v1\\.a)\\]';
  const rooted = `//(?:${char(':')}*@)?(?:${literal}|${char('')}*)(?::\\d*)?${segments}|/(?:${char(':@')}+${segments})?`;
  const absolute = `[A-Za-z][A-Za-z0-9+.-]*:(?:${rooted}|${char(':@')}+${segments}|)`;
  const tail = `(?:\\?${char(':@/?')}*)?(?:#${char(':@/?')}*)?`;
  const abnf = new RegExp(`^(?:${absolute}|${rooted}|${char('@')}+${segments}|)${tail}$`);
  fc.assert(
    fc.property(nearUri, (text) => {
      expect(Uri.tryParse(text)?.with({}).toString()).toBe(abnf.test(text) ? text : undefined);
    }),
    settings,
  );
});

test('does not read other values as text', () => {
  expect(() => Uri.parse(undefined)).toThrow(TypeError);
  expect(Uri.tryParse(null)).toBeUndefined();
});

test('cannot be changed', () => {
  expect(() => Object.assign(Uri.parse('/a'), { path: '/b' })).toThrow(TypeError);
});

test.each([
  ['', []],
  ['/', ['']],
  ['a/b', ['a', 'b']],
  ['x://h/a%2Fb//%C3%A9/', ['a/b', '', 'é', '']],
])('decodes the segments of %j', (text, segments) => {
  expect(Uri.parse(text).segments).toEqual(segments);
});

test('points at a segment that is not UTF-8', () => {
  expect(outcome(() => Uri.parse('x://h/a/b%FF').segments)).toBe('NotValidText@9');
});

test('converts to a URL only where that keeps the host', () => {
  expect(Uri.parse('HTTP://a:80/b?c').toURL().href).toBe('http://a/b?c');
  expect(outcome(() => Uri.parse('/a').toURL())).toBe('RelativeUri@0');
  for (const text of ['http:a', 'http:///a', 'http://a:65536', 'http://[v1.a]']) {
    expect(outcome(() => Uri.parse(text).toURL())).toBe('UnsupportedUrl@0');
  }
});
