import { inspect } from 'node:util';
import { brotliCompressSync, deflateRawSync, gzipSync } from 'node:zlib';
import { runs } from '@x/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRequestStream, HttpRequest, HttpResponse, RequestParser } from '../src/index.js';
import { MessageWriter } from '../src/writer.js';
import { bytes, outcome, text } from './wire.js';

const transfer = (array) => structuredClone(array, { transfer: [array.buffer] });

describe('generateInto', () => {
  const chunked = { 'Transfer-Encoding': 'chunked', 'X-Long': 'caf\xe9 '.repeat(9) };
  const messages = [
    new HttpRequest({ target: '/é' }),
    new HttpResponse({ body: 'hello' }),
    new HttpResponse({ headers: chunked, body: 'hello', trailers: { T: 1 } }),
    new HttpResponse({ headers: chunked }),
  ];

  test.each(messages)('writes what generate gives, and nothing else: %#', (message) => {
    const wire = text(message.generate());
    const target = bytes('.'.repeat(wire.length + 5));
    expect(message.generateInto(target, 3)).toBe(wire.length);
    expect(text(target)).toBe(`...${wire}..`);
    expect(message.generateInto(target.subarray(0, wire.length))).toBe(wire.length);
  });

  test.each(messages)('writes nothing where it does not fit: %#', (message) => {
    const target = new Uint8Array(message.generate().length);
    for (const offset of [1, -1, 0.5, Number.NaN, 1e6]) {
      expect(() => message.generateInto(target, offset)).toThrow(RangeError);
    }
    expect(() => message.generateInto([...target])).toThrow(TypeError);
    expect(target.some(Boolean)).toBe(false);
  });

  test('takes a body that lies in the target', () => {
    const target = bytes('hello'.padEnd(60));
    const size = new HttpResponse({ body: target.subarray(0, 5) }).generateInto(target);
    expect(text(target.subarray(0, size))).toBe(
      'HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello',
    );
  });
});

test('parsed fields are written as they would be if they were set, however they were spaced', () => {
  const blanks = fc.constantFrom('', ' ', ' ', '  ', '\t');
  const line = fc.tuple(
    fc.constantFrom('A', 'Host', 'x-y'),
    blanks,
    fc.constantFrom('', ':', '1', ': 1'),
    blanks,
  );
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom('a', 'none'), (lines, dropped) => {
      const request = new HttpRequest();
      const fields = lines.map(([name, ...rest]) => `${name}:${rest.join('')}\r\n`);
      request.parse(`GET / HTTP/1.1\r\n${fields.join('')}\r\n`);
      request.headers.delete(dropped);
      const kept = lines.filter(([name]) => name.toLowerCase() !== dropped);
      expect(request.headers.serialize()).toBe(
        kept.map(([name, , value]) => `${name}: ${value}\r\n`).join(''),
      );
    }),
    { seed: 1, numRuns: runs(100, 300) },
  );
});

test.each([
  ['request', ['GET /a?b HTTP/1.1', 'GET http://a.b:80/ HTTP/1.1', 'CONNECT a:59999 HTTP/1.1']],
  ['response', ['HTTP/1.1 204 No Content', 'HTTP/1.0 304 ']],
])('the short way through a %s line agrees with the long way', (kind, lines) => {
  // Whole, a usual line takes the short way; split, it takes the long one. `outcome` compares them.
  let accepted = 0;
  for (const line of lines) {
    for (let at = 0; at <= line.length; at++) {
      for (const added of [' ', '#', ':', '7']) {
        const { error } = outcome(
          kind,
          `${line.slice(0, at)}${added}${line.slice(at + 1)}\r\n\r\n`,
        );
        if (error === undefined) accepted++;
      }
    }
  }
  expect(accepted).toBeGreaterThan(20);
});

test('an empty body or trailingBytes can be transferred, with no effect on the next message', () => {
  for (let round = 0; round < 2; round++) {
    const response = new HttpResponse();
    transfer(new HttpResponse().body);
    transfer(new HttpResponse().trailingBytes);
    transfer(new RequestParser().takeUnread());
    response.parse('HTTP/1.1 204 No Content\r\n\r\n');
    expect(text(response.generate())).toBe('HTTP/1.1 204 No Content\r\n\r\n');
    transfer(response.body);
    transfer(response.trailingBytes);
  }
});

test('the data of an event stream can be transferred', async () => {
  const wire = 'POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n1\r\nb\r\n0\r\n\r\n';
  const seen = [];
  for await (const event of new Blob([wire]).stream().pipeThrough(createRequestStream())) {
    seen.push(event.type === 'data' ? text(transfer(event.data)) : event.type);
  }
  expect(seen).toEqual(['head', 'a', 'b', 'end']);
});

test('console.log shows what a message holds', () => {
  const shown = inspect(new HttpResponse({ statusCode: 404, headers: { 'X-A': 'b' }, body: 'hi' }));
  for (const part of ['HttpResponse', '404', "'X-A'", '104, 105']) expect(shown).toContain(part);
});

test.each([
  ['POST', '0'],
  ['PUT', '0'],
  ['GET', undefined],
])('an empty %s from Fetch has the Content-Length %s', async (method, length) => {
  const request = await HttpRequest.fromFetch(new Request('http://localhost/', { method }));
  expect(request.headers.get('content-length')).toBe(length);
});

test.each([
  ['gzip', gzipSync('some text'), 'gzip'],
  ['gzip', bytes('some text'), undefined],
  ['br', brotliCompressSync('some text'.repeat(9)), 'br'],
  ['br', bytes('some text'.repeat(9)), undefined],
  ['deflate', deflateRawSync('some text'.repeat(9)), 'deflate'],
  ['deflate', new TextEncoder().encode('текст '.repeat(30)), undefined],
  ['br', bytes('\0\x01'), undefined, { 'Content-Length': 6 }],
  ['compress', bytes('some text'), 'compress'],
])(
  'a rewrapped response names %s only while its body has it: %#',
  async (coding, body, kept, more) => {
    const response = await HttpResponse.fromFetch(
      new Response(body, { headers: { 'Content-Encoding': coding, ...more } }),
    );
    expect(response.headers.get('content-encoding')).toBe(kept);
  },
);

test('an error about output names no tolerance', () => {
  const headers = [
    ['Content-Length', '0'],
    ['Content-Length', '0'],
  ];
  const refusal = expect.objectContaining({
    tolerance: undefined,
    message: expect.not.stringContaining('tolerance'),
  });
  expect(() => new HttpResponse({ headers }).generate()).toThrow(refusal);
});

test('a MessageWriter frames a body that comes in pieces', () => {
  let wire = '';
  const sink = {
    write(piece) {
      wire += typeof piece === 'string' ? piece : text(piece);
    },
  };
  const writer = MessageWriter.response({ statusCode: 200 }, { method: 'GET', version: '1.1' });
  writer.writeHead(sink, 'close');
  writer.writeData(sink, 'é');
  writer.writeEnd(sink);
  expect(wire).toBe(
    'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n2\r\n\xc3\xa9\r\n0\r\n\r\n',
  );
});

test.each([
  ['', false],
  ['\r\n\r', false],
  ['\r\nG', true],
  ['GET / HTTP/1.1\r\n', true],
  ['GET / HTTP/1.1\r\n\r\n', false],
])('after %j, hasPartialHead is %s', (wire, expected) => {
  const parser = new RequestParser();
  parser.feed(bytes(wire));
  while (parser.next());
  expect(parser.hasPartialHead).toBe(expected);
});
