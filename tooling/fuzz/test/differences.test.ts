// Runs both parsers on each row of docs/differences.md.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readWithLlhttp } from '../src/llhttp.js';
import { RESPELLINGS } from '../src/oracles/llhttp.js';
import { readStream } from '../src/targets/streaming.js';

const request = (line) => `${line}\r\n\r\n`;
const post = (rest) => `POST / HTTP/1.1\r\n${rest}`;
const ok = (rest) => `HTTP/1.1 200 OK\r\n${rest}`;
const CHUNKS = '2\r\nhi\r\n0\r\n\r\n';
const coded = (codings) => `Transfer-Encoding: ${codings}\r\n\r\n${CHUNKS}`;
const extended = (text) => post(`Transfer-Encoding: chunked\r\n\r\n2${text}\r\nhi\r\n0\r\n\r\n`);

// The row, its input, and what we and llhttp give: an error code, or the body in a list. Last come
// any tolerances that the row names.
// biome-ignore format: a line for each row
const ROWS = [
  ['Tab after `chunked`', ok(coded('chunked\t')), ['hi'], [CHUNKS]],
  ['Tab after `chunked`', post(`Connection: upgrade\r\nUpgrade: a\r\n${coded('chunked\t')}`), ['hi'], ['']],
  ['Comma after `chunked`', ok(coded('chunked,')), ['hi'], [CHUNKS], ['emptyCoding']],
  ['Comma after `chunked`', ok(`Transfer-Encoding: chunked\r\n${coded(',')}`), ['hi'], [CHUNKS], ['emptyCoding']],
  ['Two CRs in a status line', 'HTTP/1.1 200 OK\r\r\r\nA: 1\r\n\r\nhi', ['hi'], ['A: 1\r\n\r\nhi'], ['bareCr']],
  ['Status 104 to 199 with a length', 'HTTP/1.1 199 X\r\nContent-Length: 2\r\n\r\nhi', [''], ['hi']],

  ['Unknown method', request('FROB / HTTP/1.1'), [''], 'HPE_INVALID_METHOD'],
  ['Raw UTF-8 in a target', request('GET /\xc3\xa9 HTTP/1.1'), [''], 'HPE_INVALID_URL'],
  ['Absolute target with no authority', request('GET urn:a HTTP/1.1'), [''], 'HPE_INVALID_URL'],
  ['Later minor version', request('GET / HTTP/1.2'), [''], 'HPE_INVALID_VERSION'],
  ['Folded field in a response', ok('A: b\r\n c\r\nContent-Length: 0\r\n\r\n'), [''], 'HPE_INVALID_HEADER_TOKEN'],
  ['Tab after a length', post('Content-Length: 2\t\r\n\r\nhi'), ['hi'], 'HPE_INVALID_CONTENT_LENGTH'],
  ['Tab after `chunked` in a request', post(coded('chunked\t')), ['hi'], 'HPE_INVALID_TRANSFER_ENCODING'],
  ['Space before a chunk extension', extended(' ;a'), ['hi'], 'HPE_INVALID_CHUNK_SIZE'],
  ['Space inside a chunk extension', extended('; a'), ['hi'], 'HPE_STRICT'],
  ['Both framing fields with no body', 'HTTP/1.1 304 X\r\nContent-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n', [''], 'HPE_INVALID_TRANSFER_ENCODING'],

  ['No version', request('GET /'), 'RequestLineNoTargetDelimiter', ['']],
  ['Another version or protocol', request('GET / HTTP/2.0'), 'RequestLineProtocol', ['']],
  ['Another version or protocol', request('GET / RTSP/1.0'), 'RequestLineProtocol', ['']],
  ['Extra spaces in a request line', request('GET  / HTTP/1.1'), 'RequestLineNoTargetOrExtraWhitespace', ['']],
  ['LF before the start line', request('\nGET / HTTP/1.1'), 'BareLineFeed', ['']],
  ['CR before the start line', request('\rGET / HTTP/1.1'), 'InvalidMethod', ['']],
  ['Fragment in a target', request('GET /#a HTTP/1.1'), 'RequestTargetUriInvalid', ['']],
  ['Bad host or port in a target', request('GET http://[/ HTTP/1.1'), 'RequestTargetUriInvalid', ['']],
  ['Bad host or port in a target', request('CONNECT a:65536 HTTP/1.1'), 'RequestTargetUriInvalid', ['']],
  ['Status below 100', 'HTTP/1.1 099 X\r\n\r\n', 'InvalidStatusCode', ['']],
  ['Control byte in a reason', 'HTTP/1.1 200 \x01\r\n\r\n', 'InvalidReasonPhrase', ['']],
  ['Transfer-Encoding in HTTP/1.0', `POST / HTTP/1.0\r\n${coded('chunked')}`, 'InvalidTransferEncoding', ['hi']],
  ['Empty or malformed coding', post(coded(',chunked')), 'InvalidTransferEncoding', ['hi']],
  ['Empty or malformed coding', ok(coded('chunked;a=b')), 'InvalidTransferEncoding', [CHUNKS]],
  ['Chunked twice in a response', ok(coded('chunked, chunked')), 'InvalidTransferEncoding', ['hi']],
  ['Upgrade request that is not chunked', post('Connection: upgrade\r\nUpgrade: a\r\nTransfer-Encoding: gzip\r\n\r\n'), 'InvalidTransferEncoding', ['']],
  ['CONNECT with a body', 'CONNECT a:1 HTTP/1.1\r\nContent-Length: 2\r\n\r\nhi', 'AmbiguousBodyLength', ['']],
  ['Chunk extension with no name', extended(';=a'), 'InvalidChunkExtension', ['hi']],
  ['Chunk extension that is not UTF-8', extended(';a="\xff"'), 'ChunkSizeLineNotValidText', ['hi']],
];

const page = readFileSync(new URL('../../../docs/differences.md', import.meta.url), 'utf8');
const documented = new Map(
  Array.from(page.matchAll(/^\| (?!Case |-)(.+?) \|.*$/gm), ([row, name]) => [name, row]),
);

test.each(ROWS)('%s', (name, wire, ours, theirs, alsoTolerate) => {
  const kind = wire.startsWith('HTTP/') ? 'response' : 'request';
  const { value, error } = readStream(kind, { wire, options: { alsoTolerate } });
  const [first] = value.messages;
  expect(first?.end === undefined ? error.code : [first.body]).toEqual(ours);
  if (typeof ours === 'string' && error.tolerance) {
    expect(documented.get(name)).toContain(`\`${error.tolerance}\``);
  }
  const { refusal, body } = readWithLlhttp(kind, wire, []);
  expect(refusal ?? [body]).toEqual(theirs);
  for (const code of [ours, theirs]) {
    if (typeof code === 'string') expect(documented.get(name)).toContain(`\`${code}\``);
  }
});

test('the page has these rows and no others', () => {
  expect([...documented.keys()]).toEqual([...new Set(ROWS.map(([name]) => name))]);
});

test('the fuzzer excuses only the rows that both parsers accept', () => {
  const shared = ROWS.filter(([, , ours, theirs]) => Array.isArray(ours) && Array.isArray(theirs));
  expect(Object.keys(RESPELLINGS)).toEqual([...new Set(shared.map(([name]) => name))]);
});
