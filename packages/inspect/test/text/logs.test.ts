import { expect, test } from 'vitest';
import { read } from '../captures/read.js';
import { SAVED, summary } from './samples.js';

const asked = (path) => `> GET ${path} HTTP/1.1\n> Host: a\n>\n`;
const answered = (...fields) =>
  ['HTTP/1.1 200 OK', ...fields, ''].map((line) => `< ${line}\n`).join('');
const INTACT = '* Connection #0 to host a left intact\n';
const ROW = '\r 50 24000   50 12000    0     0   9975      0  0:00:02  0:00:01  0:00:01  9975';
const METER = SAVED.get('curl-i-meter.txt').split('HTTP/')[0];

test.each([
  [
    'a list in a body',
    `${asked('/')}${answered()}* Some remark\n<p>\n* one\n${INTACT}`,
    ['1 GET /', '1 200 "<p>\n* one\n"'],
  ],
  [
    'a body that starts with a star',
    `${asked('/')}${answered('Content-Length: 6')}* one\n${INTACT}`,
    ['1 GET /', '1 200 "* one\n"'],
  ],
  [
    'a prompt after a body',
    `${asked('/')}${answered('Content-Length: 2')}${INTACT}hime@box:~$ `,
    ['1 GET /', '1 200 "hi" !skipped'],
  ],
  [
    'a body that went to a file',
    `${asked('/')}${answered()}{ [5 bytes data]\n`,
    ['1 GET /', '1 200 !bodyLeftOut'],
  ],
  [
    'a request with no answer',
    `${asked('/a')}curl: (52) Empty reply from server\n${asked('/b')}${answered()}`,
    ['!skipped', '1 GET /a', '2 GET /b', '2 200'],
  ],
  [
    'CRLF for LF',
    `${asked('/')}${answered('Content-Length: 4')}a\nb\n`.replaceAll('\n', '\r\n'),
    ['1 GET /', '1 200 "a\nb\n" !bodyLineEnds'],
  ],
  ['a cut head', `${asked('/')}< HTTP/1.1 204 OK\n`, ['1 GET /', '1 204 !missingBlankLine']],
  [
    'text below an answer to HEAD',
    `${asked('/').replace('GET', 'HEAD')}${answered()}why?`,
    ['1 HEAD /', '1 200 "why?" !staleLength'],
  ],
  [
    'no connection',
    '*   Trying 127.0.0.1:1...\ncurl: (7) Failed to connect\n',
    ['!skipped', 'error EmptyInput'],
  ],
])('reads a log of curl with %s', async (_name, text, expected) => {
  expect(await summary(text)).toEqual(['curl', ...expected]);
});

test('keeps the trailers that a log shows', async () => {
  const items = await read(
    `${asked('/')}${answered('Transfer-Encoding: chunked')}{ [9 bytes data]\n< Sum: 1\n`,
  );
  expect(items[1].trailers).toEqual([['Sum', '1']]);
});

test('takes the rows of the meter out of a body, and leaves its digits and line ends', async () => {
  const text = `${METER}HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n12${ROW}34${ROW}\n5`;
  expect(await summary(text)).toEqual(['raw', '1 200 "1234\n5" !progressMeter']);
});

test('reports rows that are missing from a trace or a dump', async () => {
  const withoutRow = (name, offset) =>
    SAVED.get(name).replace(new RegExp(`^${offset}.*\n`, 'm'), '');
  expect(await summary(withoutRow('curl-trace.txt', '00a0: '))).toContain('!gap');
  expect((await summary(withoutRow('hexdump-C.txt', '00000010'))).at(-1)).toBe('error DamagedFile');
});

test.each([
  ['lost its CRs', (text) => text.replaceAll('\r', '')],
  ['gained CRs', (text) => text.replaceAll('\n', '\r\n')],
])("reads tshark's text that has %s", async (_name, convert) => {
  const text = SAVED.get('tshark-ascii.txt');
  expect((await summary(convert(text))).slice(0, 7)).toEqual((await summary(text)).slice(0, 7));
});

const FIRST_ROW = '47 45 54 20 2f 61 20 48 54 54 50 2f 31 2e 30 0d';

test.each([
  ['Wireshark', `0000   ${FIRST_ROW}   GET /a HTTP/1.0.\n0010   0a 0d 0a${' '.repeat(42)}...\n`],
  [
    'PowerShell',
    `\r\n    00 01 02 03\r\n00000000   ${FIRST_ROW.toUpperCase()}  GET /a HTTP/1.0.\r\n00000010   0A 0D 0A     ...\r\n`,
  ],
  ['a person', `${FIRST_ROW} 0a 0d 0a`],
])('reads a dump by %s', async (_name, text) => {
  expect((await summary(text)).at(-1)).toBe('1 GET /a !hexDump');
});

test("tells the sides of Wireshark's hex view by their indent", async () => {
  const text = `00000000  47 45 54 20 2f 61 20 48  54 54 50 2f 31 2e 30 0d   GET /a H TTP/1.0.
00000010  0a 0d 0a                                           ...
    00000000  48 54 54 50 2f 31 2e 30  20 32 30 30 20 4f 4b 0d   HTTP/1.0  200 OK.
    00000010  0a 0d 0a 61 62                                     ...ab
`;
  expect(await summary(text)).toEqual(['follow', '1 GET /a', '1 200 "ab"']);
});

test('says so when what is named as a dump is none', async () => {
  expect((await summary('GET / HTTP/1.0\r\n\r\n', { format: 'hex' })).at(-1)).toBe('error NotHttp');
});

test('refuses a star that stands for more than it may hold', async () => {
  const text = `00000000  ${FIRST_ROW}  |................|\n00000010  ${FIRST_ROW}\n*\nffffffffff\n`;
  expect((await summary(text)).at(-1)).toBe('error LimitExceeded');
});
