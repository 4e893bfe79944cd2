import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { piecesOf, read } from '../captures/read.js';
import { bytes, SAVED, summary } from './samples.js';

const HELLO = '200 "hello world\n"';
const JSON_200 = '200 "{"a":1}"';
const NOTES = 'GET https://shop.example/notes';
const REDIRECTED = ['1 GET /redir', '1 302 !bodyLeftOut', '2 GET /plain', `2 ${HELLO}`];
const DUMPED = ['hex', '1 POST /a (70)', '2 GET /b'];
const followed = (gzip, chunked = '') => [
  'follow',
  ...['1 GET /plain', `1 ${HELLO}`, '2 GET /json', `2 ${JSON_200}`],
  ...['3 GET /gzip', gzip, '4 GET /chunked', `4 200 "one\ntwo"${chunked}`],
];
const GZIPPED = expect.stringMatching(/^3 200 "\x1f/);

/** The format and the items of each file, less the warnings that are about all of it. */
const EXPECTED = {
  'body-without-length.http': ['raw', '1 POST /notes "{"title": "milk"}" !missingLength'],
  'burp-stale-length.txt': ['raw', '1 POST /notes "title=milk&n=2" !staleLength'],
  'copy-as-curl.txt': ['curl-command', '1 GET /a !notWireBytes'],
  'curl-D-meter.txt': ['raw', `1 ${JSON_200}`],
  'curl-D.txt': ['raw', '1 200 !bodyLeftOut'],
  'curl-IL-no-length.txt': ['raw', '1 302 !bodyLeftOut', '2 200'],
  'curl-i-bar.txt': ['raw', `1 ${JSON_200}`],
  'curl-i-compressed.txt': [
    'raw',
    '1 200 (180) !bodyDecoded !bodyEndGuessed',
    '2 200 (180) !bodyDechunked !bodyDecoded',
  ],
  'curl-i-meter.txt': ['raw', `1 ${HELLO}`],
  'curl-i-proxy.txt': ['raw', '1 200', `2 ${JSON_200} !answersConnect`],
  'curl-i-terminal.txt': ['raw', '1 302 !bodyLeftOut', `2 ${HELLO}`],
  'curl-iL-meter.txt': ['raw', '1 302 !bodyLeftOut', `2 ${HELLO}`],
  'curl-trace-ascii.txt': [
    'curl-trace',
    '1 GET /redir',
    '1 302 "moved"',
    '!skipped',
    '2 GET /plain',
    '2 200 "hello world." !bodyAsText',
  ],
  'curl-trace.txt': [
    'curl-trace',
    '1 POST /chunked "a=1"',
    '1 200 "one\ntwo"',
    '2 POST /bin "a=1"',
    '2 200 (336)',
  ],
  'curl-v-L.txt': ['curl', ...REDIRECTED],
  'curl-v-continue.txt': ['curl', '1 POST /json !bodyLeftOut', '1 100', `1 ${JSON_200}`],
  'curl-v-i.txt': ['curl', '1 GET /json', `1 ${JSON_200}`],
  'curl-v-proxy.txt': [
    'curl',
    '1 CONNECT 127.0.0.1:18431',
    '1 200',
    '2 GET /json',
    `2 ${JSON_200}`,
  ],
  'curl-v-redirected.txt': ['curl', '1 GET /plain', `1 ${HELLO}`],
  'curl-v-three.txt': [
    'curl',
    '1 GET /chunked',
    '1 200 "one\ntwo" !bodyDechunked',
    '2 GET /json',
    `2 ${JSON_200}`,
    '3 GET /tricky',
    '3 200 (45)',
  ],
  'curl8-v-L.txt': ['curl', ...REDIRECTED],
  'curl8-v-http2.txt': ['curl', '1 GET /json !notWireBytes', `1 ${JSON_200} !notWireBytes`],
  'curl8-v-parallel.txt': ['curl', '1 GET /json', `1 ${JSON_200}`, '2 GET /plain', `2 ${HELLO}`],
  'curl8-vv.txt': [
    'curl',
    '1 GET /json',
    `1 ${JSON_200}`,
    '2 GET /chunked',
    '2 200 "one\ntwo" !bodyDechunked',
  ],
  'curl8-vvv.txt': ['curl-trace', '!skipped', '1 GET /json', `1 ${JSON_200}`],
  'devtools-chrome-pseudo.txt': ['browser', '1 GET /a !notWireBytes'],
  'devtools-firefox-http2.txt': ['raw', '1 GET /a?b=1 !notWireBytes !missingBlankLine'],
  'devtools-post-head-only.txt': ['raw', '1 POST /a !missingBlankLine !bodyLeftOut'],
  'devtools-response-http2.txt': ['raw', '1 200 !notWireBytes !missingBlankLine'],
  'hexdump-C.txt': DUMPED,
  'hexdump.txt': DUMPED,
  'od-c.txt': DUMPED,
  'od.txt': DUMPED,
  'rest-commented-header.http': ['http-file', `1 ${NOTES} !comment !comment !comment`],
  'rest-multiline-query.http': [
    'http-file',
    `1 ${NOTES}?page=2&size=10 !joinedTarget !joinedTarget`,
  ],
  'rest-no-version.http': ['http-file', `1 ${NOTES} !assumedVersion`],
  'rest-tight-separator.http': ['http-file', `1 ${NOTES}`, '2 DELETE https://shop.example/notes/1'],
  'rest-variables.http': ['http-file', `1 ${NOTES} !variable`],
  'space-in-target.http': ['raw', '1 GET /search?q=red shoes !spaceInTarget'],
  'tshark-ascii.txt': followed('3 200 "...........H...W..R$.$C.n...."'),
  'tshark-hex.txt': followed(GZIPPED),
  'tshark-http.txt': followed('3 200 (180) !bodyDecoded', ' !bodyDechunked'),
  'tshark-raw.txt': followed(GZIPPED),
  'tshark-yaml.txt': followed(GZIPPED),
  'wget-S-log.txt': ['wget', '1 302 !bodyLeftOut', '2 200 !bodyLeftOut'],
  'wget-S.txt': ['wget', '1 200 !bodyLeftOut'],
  'wget-d.txt': [
    'wget',
    '1 GET /redir',
    '1 302 !bodyLeftOut',
    '2 GET /plain',
    '2 200 !bodyLeftOut',
  ],
  'wget-qS-body.txt': ['wget', '1 302 !bodyLeftOut', `2 ${HELLO}`],
  'wireshark-ascii.txt': ['raw', '1 GET /a', '1 200 "hello"', '2 GET /b', '2 304'],
  'xxd-dump.txt': ['hex', '1 GET /a'],
  'xxd-p.txt': DUMPED,
};
const OF_THE_FILE =
  / !(?:bareLf|progressMeter|colourCodes|hexDump|asciiView|byteOrderMark|utf16)\b/g;
const brief = async (text, options?) =>
  (await summary(text, options)).map((line) => line.replace(OF_THE_FILE, ''));

test.each([...SAVED])('reads %s, however it is saved or split', async (name, text) => {
  const expected = EXPECTED[name];
  expect(await brief(text)).toEqual(expected);
  expect(await brief(text, { format: expected[0] })).toEqual(expected);
  expect(await brief(`\xef\xbb\xbf${text}`)).toEqual(expected);
  expect(await brief(Buffer.from(`\ufeff${bytes(text)}`, 'utf16le').toString('latin1'))).toEqual(
    expected,
  );
  expect(await brief(gzipSync(bytes(text)).toString('latin1'))).toEqual(expected);
  expect(await read(piecesOf(bytes(text), 7))).toEqual(await read(bytes(text)));
});

test('refuses each of them when strict, unless its bytes could have been sent', async () => {
  const passed = [];
  for (const [name, text] of SAVED) {
    if (!(await summary(text, { strict: true })).at(-1).startsWith('error')) passed.push(name);
  }
  // Each is one response, whose body runs to the end.
  expect(passed).toEqual(['curl-IL-no-length.txt', 'curl-i-proxy.txt']);
});

test.each([
  ['curl-iL-meter.txt', 'progressMeter'],
  ['curl-i-terminal.txt', 'colourCodes'],
  ['curl8-v-L.txt', 'progressMeter'],
  ['tshark-ascii.txt', 'asciiView'],
])('gives the lines of %s as the file has them, and warns of %s', async (name, code) => {
  const lines = SAVED.get(name).split('\n');
  for (const item of await read(bytes(SAVED.get(name)))) {
    expect(lines[item.line - 1]).toContain(item.target ?? `HTTP/1.1 ${item.statusCode}`);
    expect(item.warnings[0].code).toBe(code);
  }
});

test('gives the endpoints and URLs that a log names', async () => {
  const [request, response] = await read(bytes(SAVED.get('tshark-yaml.txt')));
  expect(request).toMatchObject({ destination: '127.0.0.1:18431', source: response.destination });
  expect(await read(bytes(SAVED.get('wget-S-log.txt')))).toMatchObject([
    { url: 'http://127.0.0.1:18431/redir' },
    { url: 'http://127.0.0.1:18431/plain' },
  ]);
});
