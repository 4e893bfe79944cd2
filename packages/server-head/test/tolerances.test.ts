import { expect, test } from 'vitest';
import { Head } from '../src/index.js';
import { failure, wire } from './request.js';

test.each([
  ['fragmentInTarget', 'GET /a?b#c HTTP/1.1', 'a', { rawTarget: '/a?b#c', path: '/a', query: 'b' }],
  ['spaceInTarget', 'GET http://a/b c?d e HTTP/1.1', 'a', { path: '/b%20c', query: 'd%20e' }],
  ['latin1Target', 'GET /caf\xe9 HTTP/1.1', 'a', { rawTarget: '/caf\xe9', path: '/caf%E9' }],
  ['missingVersion', 'GET /a', 'a', { version: '1.0', keepAlive: false }],
  ['zoneInHost', 'GET / HTTP/1.1', '[fe80::1%eth0]:631', { hostname: '[fe80::1]', port: 631 }],
  ['zoneInHost', 'GET / HTTP/1.1', '[fe80::1%251]', { host: '[fe80::1]' }],
])('%s reads %j for %s', (tolerance, line, host, expected) => {
  const bytes = Buffer.from(wire(line, `Host: ${host}`), 'latin1');
  expect(failure(() => Head.parse(bytes))).toMatchObject({ status: 400, tolerance });
  const head = Head.parse(bytes, { alsoTolerate: [tolerance] });
  expect(head).toMatchObject({ ...expected, tolerated: [tolerance] });
});

test.each([
  [['Host: [::1%a', 'Host: b]'], 'DuplicateHost'],
  [['Host: [::1%a]', 'Host: [::1%a]'], 'DuplicateHost'],
  [['Host: [1%a]'], 'InvalidHost'],
  [['Host: [::1%a]:65536'], 'InvalidHost'],
])('no tolerance reads %j', (fields, code) => {
  const error = failure(() => Head.parse(wire('GET / HTTP/1.1', ...fields), { tolerate: 'all' }));
  expect(error).toMatchObject({ code, tolerance: undefined });
});
