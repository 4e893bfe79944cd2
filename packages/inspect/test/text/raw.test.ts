import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHUNKED, get, ok, post, read } from '../captures/read.js';
import { bytes, summary } from './samples.js';

const lf = (text) => text.replaceAll('\r\n', '\n');
const items = async (text) =>
  (await summary(text)).slice(1).map((line) => line.replaceAll(' !bareLf', ''));

test.each([
  [
    'a redirect with no length',
    'HTTP/1.0 302 Found\r\nLocation: /b\r\n\r\nHTTP/1.0 200 OK\r\n\r\nhi',
    ['1 302 !bodyLeftOut', '2 200 "hi"'],
  ],
  [
    'a redirect whose length is that of the next response',
    ok('', ok('a').length).replace('200 OK', '302 Found\r\nLocation: /') + ok('a'),
    ['1 302 !bodyLeftOut', '2 200 "a"'],
  ],
  [
    'a chunked redirect to HTTP/2',
    `${CHUNKED}HTTP/2 200 \r\n\r\nhi`,
    ['1 200 !bodyLeftOut', '2 200 "hi" !notWireBytes'],
  ],
  [
    'two de-chunked bodies',
    `${CHUNKED}<a>${CHUNKED}<b>`,
    ['1 200 "<a>" !bodyDechunked !bodyEndGuessed', '2 200 "<b>" !bodyDechunked'],
  ],
  [
    'a response after a switch to h2c',
    'HTTP/1.1 101 OK\r\nUpgrade: h2c\r\n\r\nHTTP/2 204 \r\n\r\n',
    ['1 101', '2 204 !notWireBytes'],
  ],
  [
    'a response inside a body with no length',
    `HTTP/1.0 200 OK\r\n\r\nhi\n${ok('a')}`,
    ['1 200 (42) !messageInBody'],
  ],
  [
    'heads with no blank line between them',
    'GET /a HTTP/1.1\nHost: a\nHTTP/1.1 204 OK\nA: b\nGET /b HTTP/1.1\nHost: a\n\n',
    ['1 GET /a !missingBlankLine', '1 204 !missingBlankLine', '2 GET /b'],
  ],
  [
    'a length that ends inside the next method',
    lf(get('/a') + ok('a\r\nb\r\nc') + get('/b')),
    ['1 GET /a', '1 200 "a\nb\nc" !staleLength', '2 GET /b'],
  ],
  [
    'a typed length that is too large',
    lf(`${post('/a', 'a=12345').slice(0, -4)}\n\n${get('/b')}`),
    ['1 POST /a "a=1" !staleLength', '2 GET /b'],
  ],
  [
    'a length that is too small, with CRLF',
    `${post('/a', 'a=1')}23`,
    ['1 POST /a "a=123" !staleLength'],
  ],
  [
    'whole JSON under a length that is too large',
    post('/a', '{"a": 1}    ').trimEnd(),
    ['1 POST /a "{"a": 1}" !staleLength'],
  ],
  [
    'a request in Markdown',
    `Try this:\n\`\`\`http\n${lf(get('/a', 'POST'))}a=1\n\`\`\`\n`,
    ['1 POST /a "a=1" !skipped !skipped !missingLength', '!skipped'],
  ],
  ['a response below its command', `$ curl -i a\n${ok('hi')}`, ['1 200 "hi" !skipped']],
  [
    'an indented exchange',
    lf(get('/a') + ok('hi')).replace(/^(?=.)/gm, '    '),
    ['1 GET /a !indented', '1 200 "hi" !indented'],
  ],
  [
    'JSON that a tool has coloured and spread out',
    '\x1b[34mHTTP\x1b[0m/1.1 200 OK\nContent-Length: 3\n\n[ \x1b[1m1\x1b[0m ]\n',
    ['1 200 "[ 1 ]" !colourCodes !staleLength'],
  ],
  [
    'a line of spaces for the blank one',
    'PUT /a HTTP/1.1\nHost: a\n  \n[1] \n \n',
    ['1 PUT /a "[1] " !blankLineWithSpaces !missingLength'],
  ],
  ['blank lines where a body was left out', `${ok('', 12)}\r\n\n`, ['1 200 !bodyLeftOut']],
])('loses nothing of %s', async (_name, text, expected) => {
  expect(await items(text)).toEqual(expected);
});

test.each([
  '\x1b[31mred',
  '### A title\n@a = b\nGET https://a/\n',
  '> GET / HTTP/1.1\r\n* Connected to a\n',
  ':method: GET\n',
  '  % Total    % Received % Xferd  Average Speed   Time    Time     Time  Current\n',
  '00000000: 4745 5420 2f61 2048 5454 502f 312e 310d  GET /a HTTP/1.1.\n',
  ok('inner'),
])('takes %j for a body where the length frames it', async (body) => {
  for (const wire of [ok(body), post('/a', body)]) {
    const found = await read(bytes(wire + wire));
    expect(found.map((item) => [Buffer.from(item.bytes.body).toString(), item.warnings])).toEqual([
      [body, []],
      [body, []],
    ]);
  }
});

test.each([
  ['a request that is cut off', post('/a', 'a=12345').slice(0, -2), 'Incomplete'],
  ['a broken request after a body', `${post('/a', 'a=1')}G(T / HTTP/1.1\r\n\r\n`, 'InvalidMethod'],
  ['a broken first chunk', `${CHUNKED}zz\r\nab\r\n0\r\n\r\n`, 'InvalidChunkSize'],
  ['lines that end in CR', 'HTTP/1.1 200 OK\rA: b\r\r', 'NotHttp'],
  ['two words', 'hello world\n', expect.any(String)],
])('still refuses %s', async (_name, text, code) => {
  expect((await read(bytes(text))).at(-1)).toMatchObject({ type: 'error', code });
});

test('corrects the length of a typed request, and leaves that of a response', async () => {
  const [request, response] = await read(lf(`${post('/a', 'a')}bc\n${ok('[1, 2]', 9)}`));
  expect(request).toMatchObject({ framing: 'fixed', bodySize: 3 });
  expect([request.headers.at(-1), response.headers.at(-1)]).toEqual([
    ['Content-Length', '3'],
    ['Content-Length', '9'],
  ]);
});

test.each([
  ['PK\x03\x04', 'zip'],
  ['\x28\xb5\x2f\xfd', 'zstd'],
  ['fetch("https://a/", {', 'fetch'],
  ['12:00:00.000001 IP 127.0.0.1.80 > 127.0.0.1.81: Flags', 'tcpdump'],
  ['<?xml version="1.0"?>\n<items burpVersion="1">', 'Burp'],
  ['0000   00 00 00 00 00 00 00 00 00 00 00 00 08 00 45 00   ..............E.\n', 'packet'],
])('names the format of %j, and what to do', async (text, name) => {
  expect(await read(bytes(text))).toMatchObject([
    { code: 'NotHttp', message: expect.stringContaining(name), hint: expect.stringMatching(/\w/) },
  ]);
});

const ODD_PEERS = readFileSync(
  new URL('../../../../samples/cases/odd-peers.jsonl', import.meta.url),
  'utf8',
)
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter((one) => one.expect.error === undefined);

test('reads each odd peer, and warns of it', async () => {
  const unwarned = [];
  for (const { name, wire, tolerance } of ODD_PEERS) {
    const [item] = await read(bytes(wire));
    if (item.type === 'error' || (tolerance && item.warnings.length === 0))
      unwarned.push([name, item.code]);
  }
  // A file that ends inside a line of wire bytes has been cut off.
  expect(unwarned).toEqual([['a close in place of the last line end', 'Incomplete']]);
});
