import { describe, expect, test } from 'vitest';
import { CHUNKED, capture, GET, response, warningsOf } from './h1.js';
import { h1, inspect } from './inspect.js';

const toLf = (text) => text.replaceAll('\r\n', '\n');
const toCrlf = (text) => text.replace(/\r?\n/g, '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each(['request-curl-get', 'request-curl-chunked-upload'])('%s', (name) => {
  const clean = capture(name);

  test.each([
    ['LF', toLf(clean), 'bareLf'],
    ['a BOM', `\xef\xbb\xbf${clean}`, 'byteOrderMark'],
    ['UTF-16', utf16(`\ufeff${clean}`), 'utf16'],
    ['big-endian UTF-16 and no BOM', utf16(clean).swap16(), 'utf16'],
    ['no blank line', clean.slice(0, -2), 'missingBlankLine'],
    ['half a blank line', clean.slice(0, -1), 'missingBlankLine'],
    ['LF and no blank line', toLf(clean).slice(0, -1), 'missingBlankLine'],
    ['LF and no last line end', toLf(clean).trimEnd(), 'missingLineEnd'],
  ])('is the same with %s, unless strict', async (_name, saved, code) => {
    const { tolerated, warnings, ...message } = (await inspect(clean)).last;
    const { status, lines } = await inspect(saved);
    expect([status, lines]).toMatchObject([0, [message]]);
    expect(lines[0].warnings.map((warning) => warning.code)).toContain(code);
    expect((await inspect(saved, '--strict')).status).toBe(1);
  });
});

test('mends chunk framing and leaves the data alone', async () => {
  const wire = `${toLf(CHUNKED)}6\na\nb\r\n\n\n2;x\n0\n\n0\nSum: 1\n\n`;
  const { stdout, stderr } = await h1(['inspect', '--body'], wire + wire);
  expect(stdout).toBe('a\nb\r\n\n0\n'.repeat(2));
  expect(stderr).toContain('bareLfInChunks: line 4');
  const broken = wire.replace('Sum', 'S\0m');
  expect((await inspect(broken)).last).toMatchObject({ line: 13, offset: broken.indexOf('\0') });
});

test.each([
  ['a value in a capture', GET.slice(0, -4)],
  ['a name under LF', 'GET / HTTP/1.1\nHo'],
  ['a request line', 'GET /ind'],
  ['a head that promises a body', 'PUT / HTTP/1.1\r\nContent-Length: 2\r\n\r'],
  ['a body', response('abcd').slice(0, -2)],
  ['a chunk', `${CHUNKED}4\r\nab`],
  ['a chunk under LF', `${toLf(CHUNKED)}4\nab`],
  ['the chunks', `${CHUNKED}2\r\nab\r\n`],
])('does not make up the rest of %s', async (_name, wire) => {
  const { status, stdout, stderr } = await h1(['inspect', '--body'], wire);
  expect([status, stderr]).toEqual([1, expect.stringContaining('error Incomplete')]);
  expect(stdout).toBe(wire.includes('ab') ? 'ab' : '');
});

test.each([
  ['nothing', '', 'empty'],
  ['blank lines', '\r\n \n', 'empty but for white space'],
  ['TLS', '\x16\x03\x01\x02\0', 'TLS record'],
  ['a pcap', '\xd4\xc3\xb2\xa1\x02\0', 'packet capture'],
  ['a pcapng', '\n\r\r\n\x1c\0', 'packet capture'],
  ['gzip', '\x1f\x8b\x08\0', 'gunzip'],
  ['damaged UTF-16', utf16(`\ufeffGET /\ud800 `), 'InvalidUtf16'],
  ['a log of curl', '> GET / HTTP/1.1\r\n', 'curl -v'],
  ['CR line ends', GET.replaceAll('\n', ''), 'CR alone'],
  ['a body with no length', `${GET}a=1\r\n`, 'needs a Content-Length'],
  ['a trimmed body', capture('request-curl-multipart').trimEnd(), 'removed a line end'],
  ['a body converted to LF', toLf(capture('request-curl-multipart')), 'from CRLF to LF'],
  ['bodies converted to LF', toLf(capture('response-nginx-three-in-a-row')), 'from CRLF to LF'],
  ['chunks converted to LF', toLf(`${CHUNKED}4\r\na\r\nb\r\n0\r\n\r\n`), 'converted to LF'],
  ['a body converted to CRLF', toCrlf(capture('connect-squid-407')), 'from LF to CRLF'],
  ['one line converted to CRLF', toCrlf(response('abc\n')), 'from LF to CRLF'],
])('names the cause for %s', async (_name, wire, cause) => {
  expect(await inspect(wire)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
});

test('warns when a converted body happens to fit its length', async () => {
  expect(warningsOf((await inspect(toCrlf(response('a\nb\n')))).last)).toEqual(['bodyLineEnds 5']);
  expect(warningsOf((await inspect(`${toLf(response('a\r\nb'))}\n`)).last)).toContain(
    'bodyLineEnds 4',
  );
});

test.each([
  ['HTTP/2 from curl', 'HTTP/2 200 \r\n\r\n', 'notWireBytes', '', '--http1.1'],
  ['curl -I', response('abc').slice(0, -3), 'bodyLeftOut', '', '--method HEAD'],
  [
    'curl --compressed',
    `${response('abc', 'Content-Encoding: gzip')}def`,
    'bodyDecoded',
    'abcdef',
    '--compressed',
  ],
  ['a de-chunked body', `${CHUNKED}{"a": 1}`, 'bodyDechunked', '{"a": 1}', 'de-chunked'],
  ['de-chunked lines', `${CHUNKED}<p>\nhi\n`, 'bodyDechunked', '<p>\nhi\n', 'de-chunked'],
  ['a de-chunked number', `${CHUNKED}42\n`, 'bodyDechunked', '42\n', 'de-chunked'],
])(
  'reads %s with a warning, and names the cause when strict',
  async (_name, wire, code, body, cause) => {
    expect(await h1(['inspect', '--body'], wire)).toMatchObject({
      status: 0,
      stdout: body,
      stderr: expect.stringContaining(`warning ${code}`),
    });
    expect(await inspect(wire, '--strict')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(cause),
    });
  },
);
