// What docs/conformance.md cites, where no other test shows it.
import { describe, expect, test } from 'vitest';
import { HttpResponse } from '../src/index.js';
import { outcome, text } from './wire.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const TE = 'Transfer-Encoding: chunked\r\n';
const CHUNKS = '2\r\nok\r\n0\r\n\r\n';

function forwarded(wire, tolerate) {
  const response = new HttpResponse({ tolerate });
  expect(response.parse(wire).status).toBe('complete');
  return text(response.generate());
}

test('a broken UTF-8 sequence or a Unicode line break moves no line end', () => {
  const wire = 'GET / HTTP/1.1\r\nA: \xe2\r\nB: \xe2\x80\xa8C: \xc2\x85\r\n\r\n';
  expect(outcome('request', wire).messages[0].headers).toEqual([
    ['A', '\xe2'],
    ['B', '\xe2\x80\xa8C: \xc2\x85'],
  ]);
});

test('a bare CR in a request line is never tolerated', () => {
  for (const [kind, line, code] of [
    ['request', '\rGET / HTTP/1.1', 'InvalidMethod'],
    ['request', 'GET /a\rb HTTP/1.1', 'RequestTargetUriInvalid'],
    ['request', 'GET / HTTP/1.1\r', 'RequestLineProtocol'],
  ]) {
    expect(outcome(kind, `${line}\r\n\r\n`, { tolerate: 'all' }).error.code).toBe(code);
  }
});

test('no field name can start with white space', () => {
  for (const name of [' A', '\tA']) {
    expect(() => new HttpResponse({ headers: [[name, '1']] }).generate()).toThrow(
      expect.objectContaining({ code: 'InvalidHeaderName' }),
    );
  }
});

test('a tolerated space before a colon is not passed on', () => {
  expect(forwarded(`${OK}A : 1\r\nContent-Length: 0\r\n\r\n`, ['spaceBeforeColon'])).toBe(
    `${OK}A: 1\r\nContent-Length: 0\r\n\r\n`,
  );
});

test('a fold in a response becomes a space, and is passed on as one', () => {
  expect(forwarded(`${OK}A: 1\r\n\t2\r\nContent-Length: 0\r\n\r\n`)).toBe(
    `${OK}A: 1 2\r\nContent-Length: 0\r\n\r\n`,
  );
});

test('a tolerated length beside chunked is not passed on', () => {
  expect(forwarded(`${OK}Content-Length: 9\r\n${TE}\r\n${CHUNKS}`, ['lengthWithChunked'])).toBe(
    `${OK}Content-Length: 2\r\n\r\nok`,
  );
});

describe('unlike RFC 9112', () => {
  test('a chunk extension that is not UTF-8 is refused', () => {
    const { error } = outcome('response', `${OK}${TE}\r\n0;a="\xff"\r\n\r\n`);
    expect(error.code).toBe('ChunkSizeLineNotValidText');
  });
});
