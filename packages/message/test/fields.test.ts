// In these tables `§` marks the offset of the fault.
import { describe, expect, test } from 'vitest';
import { allBut, expectRefusal, outcome } from './wire.js';

const PLACES = [
  ['request', 'headers', 'GET / HTTP/1.1\r\n'],
  ['response', 'headers', 'HTTP/1.1 204 No\r\n'],
  ['request', 'trailers', 'PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n'],
];

describe.each(PLACES)('%s %s', (kind, section, start) => {
  test('values are bytes, without the blanks around them', () => {
    const { messages } = outcome(
      kind,
      `${start}A:1\r\nB: \t\xa0 x\ty\x85 \t\r\nC: \r\nD: a:b\r\n\r\n`,
    );
    expect(Object.fromEntries(messages[0][section])).toEqual({
      A: '1',
      B: '\xa0 x\ty\x85',
      C: '',
      D: 'a:b',
    });
  });

  test.each([
    ['A: 1§\r2', 'InvalidHeaderValue', 'bareCr'],
    ['A: 1§\r', 'InvalidHeaderValue', 'bareCr'],
    ['A: \x01§\0', 'InvalidHeaderValue'],
    ['A: 1\r\n 2§\0', 'InvalidHeaderValue'],
    ['A§\rB: 1', 'InvalidHeaderName'],
    ['§\rA: 1', 'InvalidHeaderName'],
    ['§A\0', 'HeaderLineMissingColon'],
  ])('a bare CR or a NUL is refused: %j', (line, code, tolerance) => {
    expectRefusal(kind, `${start}${line}\r\n\r\n`, code, allBut(kind, tolerance, { section }));
  });

  test('white space before the first field is refused', () => {
    expectRefusal(kind, `${start}§ A: 1\r\n\r\n`, 'InvalidHeaderName', {
      expected: { tolerance: 'malformedHeaderLine' },
    });
  });

  describe.each(['Content-Length', 'transfer-encoding'])('a damaged %s', (name) => {
    test.each([
      ['NAME§ : 1', 'InvalidHeaderName', 'oddFramingField'],
      ['NAME§\t: 1', 'InvalidHeaderName', 'oddFramingField'],
      ['NAME§\x0b: 1', 'InvalidHeaderName'],
      ['§ NAME: 1', 'InvalidHeaderName'],
      ['§\xa0NAME: 1', 'InvalidHeaderName'],
      ['§:NAME: 1', 'InvalidHeaderName'],
      ['§NAME 1', 'HeaderLineMissingColon'],
      ['NAME:\r\n§ 1', 'ObsoleteLineFolding'],
      ['NAME: 1\r\n§\t', 'ObsoleteLineFolding', 'oddFramingField'],
      ['NAME: §\x0b1', 'InvalidHeaderValue'],
    ])('is refused: %j', (line, code, tolerance) => {
      const marked = `${start}${line.replace('NAME', name)}\r\n\r\n`;
      expectRefusal(kind, marked, code, allBut(kind, tolerance));
    });
  });
});

test.each([
  'GET / HTTP/1.1\r\nAuthorization Basic s3cret\r\n',
  'GET / HTTP/1.1\r\nAuthorization s3cret:s3cret\r\n',
  'GET / HTTP/1.1\r\nCookie: s3cret\x1b[2J\r\n',
  'GET / HTTP/1.1\r\nCookie: a\r\n s3cret\r\n',
  'GET /a s3cret\r\n',
  'GET http://u:s3cret@a:x/ HTTP/1.1\r\n',
  `GET / HTTP/1.1\r\nContent-Length: \x9b${'x'.repeat(200)}\r\n\r\n`,
])('the message for %j is short and printable, and holds no credential', (wire) => {
  const { message } = outcome('request', wire).error;
  expect(message).toMatch(/^[ -~]{10,160}$/);
  expect(message).not.toContain('s3cret');
});
