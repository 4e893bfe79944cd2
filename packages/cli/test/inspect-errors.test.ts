import { expect, test } from 'vitest';
import { CHUNKED, GET, response, utf8 } from './h1.js';
import { h1, inspect } from './inspect.js';

const withField = (field) => `GET / HTTP/1.1\r\n${field}\r\n\r\n`;

test('shows the code, the cause, the place and the line', async () => {
  const { status, stderr, last } = await inspect(withField('Host: a\r\nHost: b'));
  expect([status, stderr.split('\n')]).toEqual([
    1,
    [
      'error DuplicateHost: There is more than one Host field',
      '  at <stdin>:3:7',
      '  3 | Host: b',
      '    |       ^',
      '',
    ],
  ]);
  expect(last).toEqual({
    type: 'error',
    code: 'DuplicateHost',
    message: 'There is more than one Host field',
    hint: null,
    section: 'headers',
    tolerance: null,
    line: 3,
    column: 7,
    offset: 31,
  });
});

test.each([
  ['a tab and an escape', withField('X: a\tb\xff\0'), '2 | X: a\\tb\\xff\\x00', 11],
  [
    'wide and combining characters',
    withField(utf8('X: 日本e\u0301\0')),
    '2 | X: 日本e\u0301\\x00',
    8,
  ],
  ['a BOM', '\xef\xbb\xbfG(T / HTTP/1.1\r\n', '1 | \\ufeffG(T / HTTP/1.1', 7],
  ['UTF-16', Buffer.from(`\ufeff${withField('X: é\0')}`, 'utf16le'), '2 | X: é\\x00', 4],
  [
    'a long line',
    withField(`X: ${'a'.repeat(9000)}\0${'b'.repeat(9000)}`),
    `2 | ...${'a'.repeat(44)}\\x00${'b'.repeat(17)}...`,
    47,
  ],
  ['a chunk line', `${CHUNKED}1\r\na\r\n\n`, '6 | \\n', 0],
])('puts the caret right after %s', async (_name, wire, line, indent) => {
  expect((await h1(['inspect'], wire)).stderr).toContain(
    `  ${line}\n    | ${' '.repeat(indent)}^\n`,
  );
});

test('counts lines and columns through bodies larger than it holds', async () => {
  const first = response('line\n'.repeat(600_000));
  const wire = `${first}${GET}${CHUNKED}300000\r\n${'x'.repeat(0x300000)}!`;
  expect((await inspect(wire)).last).toMatchObject({
    code: 'InvalidChunkTerminator',
    line: wire.split('\n').length,
    column: 0x300001,
    offset: wire.length - 1,
  });
});

test.each([
  withField('Authorization: Bearer s3cret\0'),
  withField('Proxy-Authorization Basic s3cret'),
  withField('Cookie: a=1;\r\n b=s3cret'),
  withField('Authorization: Bearer\r\ns3cret'),
  withField('Host: u:s3cret@a'),
  'GET http://u:s3cret@a/ HTTP/1.1\r\n\r\n',
  'CONNECT u:s3cret@a:1 HTTP/1.1\r\n\r\n',
  'GET / HTTP/1.1\rCookie: s3cret\r\r',
  'GET / HTTP/1.1\\r\\nCookie: s3cret\n',
])('masks the credential in %j', async (wire) => {
  const { stdout, stderr } = await inspect(wire, '--strict');
  expect(stderr).toContain('******');
  expect(stdout + stderr).not.toContain('s3cret');
});

test('does not take a path for a credential', async () => {
  expect((await inspect('GET /cookie/a b HTTP/1.1\r\n', '--strict')).stderr).toContain(
    'GET /cookie/a b HTTP/1.1',
  );
});

test.each([
  ['GET /', 'start-line'],
  ['GET / HTTP/1.1\r\nHo', 'headers'],
  [`${CHUNKED}1\r\na`, 'body'],
  [`${CHUNKED}0\r\nSu`, 'trailers'],
  [`${CHUNKED}0\r\nSum: 1`, 'trailers'],
])('says where %j is cut off', async (wire, section) => {
  expect((await inspect(wire)).last).toMatchObject({
    code: 'Incomplete',
    section,
    offset: wire.length,
  });
});
