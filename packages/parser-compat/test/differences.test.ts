// Each difference from http-parser-js that the README lists.
import { expect, onTestFinished, test } from 'vitest';
import { ours, read, splits, summary, theirs, transcript, typeOf, wire } from './transcript.js';

const post = (fields: string, body = '') => `POST / HTTP/1.1\r\n${fields}\r\n\r\n${body}`;
const CHUNKS = '2\r\nab\r\n0\r\n\r\n';
const CHUNKED = 'Transfer-Encoding: chunked';

test.each([
  [post('Content-Length: 0x2', 'ab'), 'HPE_INVALID_CONTENT_LENGTH'],
  [post(`Content-Length: 5\r\n${CHUNKED}`, '0\r\n\r\n'), 'HPE_UNEXPECTED_CONTENT_LENGTH'],
  [post('Transfer-Encoding: gzip'), 'HPE_INVALID_TRANSFER_ENCODING'],
  [post(`${CHUNKED}\r\n${CHUNKED}`, '0\r\n\r\n'), 'HPE_INVALID_TRANSFER_ENCODING'],
  [`PUT / HTTP/0.9\r\n${CHUNKED}\r\n\r\n0\r\n\r\n`, 'HPE_INVALID_TRANSFER_ENCODING'],
  [post('Content-Length : 2'), 'HPE_INVALID_HEADER_TOKEN'],
  [post('Content Length: 2'), 'HPE_INVALID_HEADER_TOKEN'],
  [post('Content-Length\0: 2'), 'HPE_INVALID_HEADER_TOKEN'],
  [post(' Content-Length: 2'), 'HPE_INVALID_HEADER_TOKEN'],
  [post('Content-Length:\r\n 2', 'ab'), 'HPE_INVALID_HEADER_TOKEN'],
  [post('Content-Length: 0\r\nskipped\r\n ', ''), 'HPE_INVALID_HEADER_TOKEN'],
  // Without their top bits these spell Content-Length, and 2.
  [post('Content-Lengt\xe8: 2', 'ab'), 'HPE_INVALID_HEADER_TOKEN'],
  [post('Content-Length: \xb2', 'ab'), 'HPE_INVALID_HEADER_TOKEN'],
  [post(CHUNKED, '0x2\r\nab\r\n0\r\n\r\n'), 'HPE_INVALID_CHUNK_SIZE'],
  [post(CHUNKED, '2\nab\r\n0\r\n\r\n'), 'HPE_INVALID_CHUNK_SIZE'],
  [post(CHUNKED, '2\r\nab\n0\r\n\r\n'), 'Expected empty line'],
  [post(CHUNKED, '0\r\n\n'), 'HPE_CR_EXPECTED'],
  ['CONNECT a:1 HTTP/1.1\r\nContent-Length: 2\r\n\r\nab', 'HPE_UNEXPECTED_CONTENT_LENGTH'],
  ['GET /a\rb HTTP/1.1\r\n\r\n', 'HPE_INVALID_CONSTANT'],
])('%j is refused, however it is split', (text, error) => {
  expect(summary(transcript(theirs, 'REQUEST', [wire(text)])).error).toBeUndefined();
  for (const pieces of splits(text)) {
    expect(summary(transcript(ours, 'REQUEST', pieces))).toMatchObject({ error, ends: 0 });
  }
});

test('a refusal says why', () => {
  const error = new ours('REQUEST').execute(wire(post('Content-Length: x')));
  expect(error).toBeInstanceOf(Error);
  expect(error.message).toBe('Parse Error');
  expect(error.reason).toContain('Content-Length must be digits');
  expect(error.cause.code).toBe('InvalidContentLength');
});

test.each([100, 204, 304])('a %i has no body, whatever its fields say', (status) => {
  const text = `HTTP/1.1 ${status} X\r\nContent-Length: 5\r\n\r\n`;
  expect(read(text + text)).toMatchObject({ body: '', ends: 2, error: undefined });
});

test.each([
  ['1.1', `Content-Length: 9\r\n${CHUNKED}`, CHUNKS],
  ['1.1', `${CHUNKED}\r\n${CHUNKED}`, CHUNKS],
  ['1.0', `${CHUNKED}\r\nConnection: keep-alive`, CHUNKS],
  ['1.1', 'Transfer-Encoding: identity\r\nContent-Length: 2', 'ab'],
  ['1.1', 'Transfer-Encoding: \r\nContent-Length: 2', 'ab'],
])('a response in HTTP/%s framed by %j is read, but not kept alive', (version, fields, body) => {
  const { heads, ...rest } = read(`HTTP/${version} 200 OK\r\n${fields}\r\n\r\n${body}`);
  expect(rest).toMatchObject({ body: 'ab', ends: 1, error: undefined });
  expect(heads[0].shouldKeepAlive).toBe(false);
  expect(heads[0].headers).toEqual(fields.split(/: |\r\n/));
});

test('the chunks of a request that upgrades are read as its body', () => {
  const text = post(`Connection: upgrade\r\nUpgrade: x\r\n${CHUNKED}`, '2\r\nab\r\n0\r\n\r\n');
  expect(read(text)).toMatchObject({ heads: [{ upgrade: true }], body: 'ab', ends: 1 });
});

test('an error stays until the parser is initialized again', () => {
  const parser = new ours('REQUEST');
  const good = wire('GET / HTTP/1.1\r\n\r\n');
  const error = parser.execute(wire('bad\r\n'));
  expect(parser.execute(good)).toBe(error);
  expect(parser.finish()).toBeUndefined();
  parser.reinitialize('REQUEST');
  expect(parser.execute(good)).toBe(good.length);
});

test('what a callback throws passes through, and a message that it cut is not read on', () => {
  const parser = new ours('REQUEST');
  const thrown = new Error('mine');
  parser.onHeadersComplete = () => {
    throw thrown;
  };
  expect(() => parser.execute(wire(post('Content-Length: 18')))).toThrow(thrown);
  expect(parser.execute(wire('GET / HTTP/1.1\r\n\r\n')).cause).toBe(thrown);
});

test('dropping a top bit never makes a line end', () => {
  expect(read(post('A: \xc3\x8a\xc3\x8d')).heads[0].headers).toEqual(['A', 'C?C?']);
});

test('a character may be split between chunks', () => {
  ours.encoding = 'utf8';
  onTestFinished(() => {
    ours.encoding = 'ascii';
  });
  for (const pieces of splits(post('A: \xe2\x82\xac'))) {
    expect(summary(transcript(ours, 'REQUEST', pieces)).heads[0].headers).toEqual(['A', '€']);
  }
});

test('maxHeaderSize counts the unfinished head, and not the messages before it', () => {
  const text = `${'GET / HTTP/1.1\r\n\r\n'.repeat(20)}GET / HT`;
  const prepare = (parser) => Object.assign(parser, { maxHeaderSize: 100 });
  expect(read(text, { prepare })).toMatchObject({ ends: 20, error: undefined });
});

test.each([
  ['blank lines', '', '\r\n'],
  ['a chunk extension', post(CHUNKED, '1;'), 'ab'],
  ['trailers', post(CHUNKED, '0\r\n'), 'A: bcdef\r\n'],
])('%s cannot go on for ever', (_, start, unit) => {
  const pieces = [wire(start), ...Array(100).fill(wire(unit.repeat(1000)))];
  expect(summary(transcript(ours, typeOf(start), pieces)).error).toBe('max header size exceeded');
});

test('a plain Uint8Array is read, and anything else gets an error', () => {
  const parser = new ours('REQUEST');
  const seen = [];
  parser.onHeadersComplete = ({ url }) => void seen.push(url);
  parser.onBody = (chunk) => seen.push([...chunk]);
  parser.execute(new TextEncoder().encode('PUT /#a HTTP/1.1\nContent-Length: 1\n\na'));
  expect(seen).toEqual(['/#a', [0x61]]);
  expect(parser.execute('GET')).toBeInstanceOf(TypeError);
  expect(parser.execute(wire('GET'), 4)).toBeInstanceOf(RangeError);
  expect(new ours().execute(wire('GET'))).toBeInstanceOf(TypeError);
});
