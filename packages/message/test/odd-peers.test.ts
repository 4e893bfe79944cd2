import { TOLERANCES } from '@x/headers/options';
import { describe, expect, test, vi } from 'vitest';
import {
  HttpRequest,
  HttpResponse,
  RequestParser,
  readRequests,
  readResponses,
} from '../src/index.js';
import { MessageWriter } from '../src/writer.js';
import { bytes, expectRefusal, outcome, sample, stream, text } from './wire.js';

const CASES = sample('cases/odd-peers.jsonl')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const RTSP = { protocol: 'RTSP' };

function parse({ kind, wire, eof, options }, more) {
  const message = new (kind === 'request' ? HttpRequest : HttpResponse)({ ...options, ...more });
  const { status, consumed } = message.parse(bytes(wire));
  if (eof) message.finish();
  else expect(status).toBe('complete');
  return { message, rest: wire.slice(consumed) };
}

test.each(CASES.filter((example) => !example.expect.error))('$name is read', (example) => {
  const { kind, wire, options } = example;
  const needed = [example.tolerance ?? []].flat();
  for (const tolerance of needed) {
    const tolerate = TOLERANCES.filter((name) => name !== tolerance);
    expect(() => parse(example, { tolerate })).toThrow(expect.objectContaining({ tolerance }));
  }
  const { message, rest } = parse(example, { alsoTolerate: needed });
  const { headers = {}, trailers = {}, body = '', rest: after = '', ...fields } = example.expect;
  expect(message).toMatchObject({ ...fields, tolerated: expect.arrayContaining(needed) });
  expect([text(message.body), rest]).toEqual([body, after]);
  for (const name in headers) expect(message.headers.get(name) ?? null).toBe(headers[name]);
  for (const name in trailers) expect(message.trailers.get(name)).toBe(trailers[name]);
  expect(outcome(kind, wire, { ...options, alsoTolerate: needed }).messages[0].body).toBe(body);

  if (needed.includes('controlInValue')) return;
  const sent = { kind, options, wire: text(message.generate()), eof: true };
  expect(text(parse(sent, { tolerate: [] }).message.body)).toBe(body);
});

test.each(CASES.filter((example) => example.expect.error))(
  '$name is refused, with its cause',
  (example) => {
    expect(outcome(example.kind, example.wire, { tolerate: 'all' }).error).toMatchObject({
      code: example.expect.error,
      message: expect.stringContaining(example.expect.cause),
      tolerance: undefined,
    });
  },
);

describe.each(
  CASES.filter(
    ({ wire, tolerance }) =>
      wire.startsWith(OK) && /Chunks|Cod|Length|Fram|Crlf|Cr$|Blank|repeat|text/.test(tolerance),
  ),
)('$name', ({ wire, tolerance }) => {
  test.skipIf(tolerance === 'duplicateContentLength')('is never read in a request', () => {
    const { error } = stream('request', [wire.replace(OK, 'POST / HTTP/1.1\r\n')], {
      tolerate: 'all',
    });
    expect(error).toMatchObject({ status: 400, tolerance: undefined });
  });
});

test.each([
  ['request', 'GET /a§ HTTP/1.0 HTTP/1.1\r\n\r\n', 'RequestLineProtocol'],
  ['request', 'GET http://a§\xe9/ HTTP/1.1\r\n\r\n', 'RequestTargetUriInvalid'],
  ['request', 'GET /\xe9 #§\0 HTTP/1.1\r\n\r\n', 'RequestTargetUriInvalid'],
  ['request', 'POST / HTTP/1.0\r\nTransfer-Encoding: §chunked\r\n\r\n', 'InvalidTransferEncoding'],
  ['response', 'HTTP/1.0 200 OK\r\nTransfer-Encoding: §gzip\r\n\r\n', 'InvalidTransferEncoding'],
  [
    'response',
    `${OK}Content-Length: 1\r\nContent-Length: §${2 ** 60}\r\n\r\n`,
    'AmbiguousBodyLength',
  ],
  ['response', `${OK}A: b\r\nContent-Le§`, 'Incomplete'],
  ['response', `${OK}A: b\r\n{"a":1}§`, 'Incomplete'],
  ['response', `${OK}Content-Length: 1\r\n§`, 'Incomplete'],
  ['response', `${CHUNKED}0§`, 'Incomplete'],
  ['response', `${CHUNKED}E§rror\r\n`, 'InvalidChunkSize'],
  ['response', `${CHUNKED}1\r\na\r\r§\r\n`, 'InvalidChunkTerminator'],
])('no tolerance reads the %s %j', (kind, marked, code) => {
  expectRefusal(kind, marked, code, { tolerate: 'all' });
});

test.each([
  ['/a b?c d#e f', '/a%20b?c%20d'],
  ['/caf\xe9?\x80', '/caf%E9?%80'],
  ['http://a.test#b', 'http://a.test'],
])('the tolerated target %j goes on as %j', (target, sound) => {
  const wire = `GET ${target} HTTP/1.1\r\nHost: a.test\r\n\r\n`;
  const { message } = parse({ kind: 'request', wire }, { tolerate: 'all' });
  expect([message.rawTarget, String(message.target)]).toEqual([target, sound]);
  expect(message.toFetch().url).toBe(new URL(sound, 'http://a.test').href);
  expect(text(message.generate())).toBe(wire.replace(target, sound));

  const write = vi.fn();
  MessageWriter.request(stream('request', [wire], { tolerate: 'all' }).messages[0]).writeHead({
    write,
  });
  expect(write.mock.calls[0][0]).toBe(wire.replace(target, sound));

  message.rawTarget = '/set by#you';
  expect(() => message.generate()).toThrow(expect.objectContaining({ tolerance: undefined }));
});

test.each([
  ['Transfer-Encoding: gzip, chunked, Chunked', [['Transfer-Encoding', 'gzip, chunked']]],
  [
    'Transfer-Encoding: identity,, chunked\r\nContent-Length: 1',
    [['Transfer-Encoding', 'chunked']],
  ],
  ['Transfer-Encoding: none\r\nContent-Length: +0', [['Content-Length', '0']]],
])('a streamed head with %j has sound fields', (fields, headers) => {
  const { messages } = stream('response', [`${OK}${fields}\r\n\r\n`], {
    tolerate: 'all',
    open: true,
  });
  expect(messages[0].headers).toEqual(headers);
});

test.each([
  ['204 X\r\nContent-Length: 2\r\n\r\n', '204 X\r\n\r\n'],
  [
    '204 X\r\nContent-Length: 0\r\nTransfer-Encoding: chunked\r\n\r\n',
    '204 X\r\nContent-Length: 0\r\n\r\n',
  ],
  [
    '304 X\r\nContent-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n',
    '304 X\r\nTransfer-Encoding: chunked\r\n\r\n',
  ],
  [
    '200 X\r\nTransfer-Encoding: gzip, chunked\r\n\r\n1\r\na\r\n0\r\nA: 1\r\n\r\n',
    '200 X\r\nTransfer-Encoding: gzip, chunked\r\nA: 1\r\n\r\n1\r\na\r\n0\r\nA: 1\r\n\r\n',
  ],
  [
    '200 X\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\nContent-Length: 9\r\n\r\n',
    '200 X\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n',
  ],
])('what was accepted can be generated: %j', (received, sent) => {
  const { message } = parse({ wire: `HTTP/1.1 ${received}` });
  expect(text(message.generate())).toBe(`HTTP/1.1 ${sent}`);
});

describe('RTSP', () => {
  const REQUEST = 'OPTIONS * RTSP/1.0\r\nCSeq: 1\r\n\r\n';
  const RESPONSE = 'RTSP/1.0 200 OK\r\nCSeq: 1\r\n\r\n';

  test('is generated', () => {
    const headers = { CSeq: 1 };
    expect(
      text(new HttpRequest({ ...RTSP, method: 'OPTIONS', target: '*', headers }).generate()),
    ).toBe(REQUEST);
    expect(text(new HttpResponse({ ...RTSP, headers }).generate())).toBe(RESPONSE);
    expect(text(new HttpResponse({ ...RTSP, body: 'a' }).generate())).toContain(
      'Content-Length: 1',
    );
    for (const init of [{ version: '1.1' }, { headers: { 'Transfer-Encoding': 'chunked' } }]) {
      expect(() => new HttpResponse({ ...RTSP, ...init }).generate()).toThrow(
        expect.objectContaining({ name: 'HttpError' }),
      );
    }
  });

  test.each([
    [readRequests, REQUEST],
    [readResponses, RESPONSE],
  ])('is read message after message, and written back (%#)', async (read, wire) => {
    let sent = '';
    for await (const message of read(bytes(wire + wire), RTSP)) sent += text(message.generate());
    expect(sent).toBe(wire + wire);
  });

  test('is not mixed with HTTP or with media', () => {
    expectRefusal('request', 'GET / §HTTP/1.1\r\n\r\n', 'RequestLineProtocol', RTSP);
    expectRefusal('response', `§${OK}\r\n`, 'StatusLineProtocol', RTSP);
    const expected = { message: expect.stringContaining('interleaved frame') };
    expectRefusal('response', `${RESPONSE}§$`, 'StatusLineProtocol', {
      ...RTSP,
      open: true,
      expected,
    });
  });

  test('in lower case is reported', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    expect(new RequestParser({ protocol: 'rtsp' }).protocol).toBe('HTTP');
    expect(warn.mock.calls[0][0]).toContain('"protocol: RTSP"');
    warn.mockRestore();
  });
});
