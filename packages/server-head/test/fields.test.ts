import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { Head } from '../src/index.js';
import { head } from './request.js';

const names = (headers) => [...headers].map(([name]) => name).join(' ');

test('sorts fields by how far they travel', () => {
  const parsed = head(
    'POST / HTTP/1.1',
    ...['Host: a', 'Accept: 1', 'Connection: X-One', 'x-one: 1', 'connection: close, x-two'],
    ...['X-TWO: 2', 'Content-Length: 0', 'Upgrade: h2c', 'Keep-Alive: 5', 'TE: trailers'],
    ...['Proxy-Connection: close', 'Proxy-Authorization: x', 'Accept: 2'],
  );
  expect(names(parsed.headers())).toBe(
    'Accept Keep-Alive TE Proxy-Connection Proxy-Authorization Accept',
  );
  expect(names(parsed.forwardableHeaders())).toBe('Accept Accept');
  expect(parsed.connectionHeader).toBe('X-One, close, x-two');
  parsed.headers().delete('accept');
  expect(parsed.allHeaders().size).toBe(13);
});

test.each([
  ['1.1', 'X: y', false, true],
  ['1.1', 'Connection: te, CLOSE', true, false],
  ['1.1', 'Connection: closed', false, true],
  ['1.0', 'X: y', false, false],
  ['1.0', 'Connection: Keep-Alive', false, true],
  ['1.0', 'Connection: keep-alive, close', true, false],
])('HTTP/%s with %s: close %s, keep alive %s', (version, field, close, keepAlive) => {
  const parsed = head(`GET / HTTP/${version}`, field);
  expect([parsed.connectionClose, parsed.keepAlive]).toEqual([close, keepAlive]);
});

test.each([
  ['X: y', false, 0],
  ['Content-Length: 0', false, 0],
  ['Content-Length: 9007199254740991', true, Number.MAX_SAFE_INTEGER],
  ['Transfer-Encoding: chunked', true, undefined],
])('tells the body from %s', (field, hasBody, length) => {
  const parsed = head('POST / HTTP/1.1', field);
  expect([parsed.hasBody, parsed.bodyLength]).toEqual([hasBody, length]);
});

test('expects 100 Continue on HTTP/1.1 only', () => {
  expect(head('PUT / HTTP/1.1', 'Expect: 100-Continue').expectsContinue).toBe(true);
  expect(head('PUT / HTTP/1.0', 'Expect: 100-continue').expectsContinue).toBe(false);
  expect(head('PUT / HTTP/1.1', 'Expect: other').expectsContinue).toBe(false);
});

test('console.log shows the fields', () => {
  expect(inspect(Head.parse('GET /a HTTP/1.1\r\nX-A: b\r\n\r\n'))).toMatch(/Head.*'\/a'.*'X-A'/s);
});

test.each(['X-A', 'x-a, close', `close, X-A, ${'y'.repeat(35)}`])(
  'Connection: %s drops only what it names',
  (value) => {
    const head = Head.parse(
      `GET / HTTP/1.1\r\nConnection: ${value}\r\nx-A: 1\r\nX-B: 2\r\nHint: 3\r\n\r\n`,
    );
    expect([...head.headers()].map(([name]) => name)).toEqual(['X-B', 'Hint']);
  },
);
