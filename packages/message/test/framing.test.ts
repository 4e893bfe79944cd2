// In these tables `§` marks the offset of the fault.
import { describe, expect, test } from 'vitest';
import { RequestParser, ResponseParser } from '../src/index.js';
import { allBut, bytes, expectRefusal, outcome, text } from './wire.js';

const POST = 'POST / HTTP/1.1\r\n';
const OK = 'HTTP/1.1 200 OK\r\n';
const TE = 'Transfer-Encoding: chunked\r\n';
const NEXT = 'HTTP/1.1 204 Next\r\n\r\n';
const tolerate = 'all';
const ENDINGS = [undefined, 'missingBlankLine', 'missingFinalCrlf'];

describe.each([
  ['request', POST],
  ['response', OK],
])('a %s', (kind, start) => {
  test.each([
    ['0', 0],
    ['007', 7],
    ['9007199254740991', 2 ** 53 - 1],
  ])('with Content-Length %s has that length', (value, length) => {
    const wire = `${start}content-LENGTH: ${value}\r\n\r\n`;
    const { messages } = outcome(kind, wire, { open: true });
    expect(messages[0].bodyLength).toEqual({ kind: 'fixed', length });
  });

  test.each([
    '',
    '-0',
    '+1',
    '1.0',
    '1e1',
    '0x1',
    '1_0',
    '1,',
    ',1',
    '1 1',
    '"1"',
    '\xb9',
    '1\xa0',
    '9'.repeat(400),
  ])('with an invalid Content-Length is refused: %j', (value) => {
    const tolerance = ['+1', '1.0', '1,', '1\xa0'].includes(value) ? 'oddContentLength' : undefined;
    const marked = `${start}Content-Length: §${value}\r\n\r\n`;
    expectRefusal(kind, marked, 'InvalidContentLength', allBut(kind, tolerance));
  });

  test('with two different lengths is refused', () => {
    expectRefusal(kind, `${start}Content-Length: §1, 2\r\n\r\n`, 'AmbiguousBodyLength', {
      tolerate,
    });
  });

  test.each([
    'CHUNKED',
    'gzip,chunked',
    'x;a="1,2" , chunked',
    'gzip\r\nTransfer-Encoding: chunked',
  ])('whose last coding is chunked is decoded: %j', (value) => {
    const { messages } = outcome(
      kind,
      `${start}Transfer-Encoding: ${value}\r\n\r\n1\r\na\r\n0\r\n\r\n`,
    );
    expect(messages).toMatchObject([{ body: 'a', bodyLength: { kind: 'chunked' } }]);
  });

  test.each([
    '',
    'chunked,',
    ',chunked',
    'chunked;a=1',
    '"chunked"',
    'chunked chunked',
    'chunked, gzip, chunked',
    'chunked\xa0',
    'a;b="x, chunked',
  ])('with a damaged Transfer-Encoding is refused: %j', (value) => {
    const tolerance = value.split(',').includes('') ? 'emptyCoding' : undefined;
    const marked = `${start}Transfer-Encoding: §${value}\r\n\r\n`;
    expectRefusal(kind, marked, 'InvalidTransferEncoding', allBut(kind, tolerance));
  });

  test('in HTTP/1.0 with Transfer-Encoding is refused', () => {
    const wire = `${start.replace('1.1', '1.0')}Transfer-Encoding: §chunked\r\nContent-Length: 0\r\n\r\n`;
    expectRefusal(kind, wire, 'InvalidTransferEncoding', allBut(kind, 'chunkedInHttp10'));
  });

  test('with both framing fields is refused', () => {
    const { error } = outcome(kind, `${start}${TE}Content-Length: 5\r\n\r\n0\r\n\r\n`);
    expect(error).toMatchObject({ code: 'AmbiguousBodyLength', status: 400 });
  });

  test.each([
    `${start}Content-Length: 3\r\n\r\nabc`,
    `${start}${TE}\r\n1;a\r\nx\r\n0\r\nA: 1\r\n\r\n`,
  ])('that is cut off anywhere is incomplete: %j', (wire) => {
    for (let length = 1; length < wire.length; length++) {
      const tolerance = kind === 'request' ? undefined : expect.toBeOneOf(ENDINGS);
      expectRefusal(kind, `${wire.slice(0, length)}§`, 'Incomplete', { expected: { tolerance } });
    }
  });

  describe('in chunks', () => {
    const head = `${start}${TE}\r\n`;

    test.each(['a', 'A', '0000000000000000000a', 'a;x', 'a ; x = y ;z', 'a;x="\\";\t\xc3\xa9"'])(
      'ignores extensions and leading zeros: %j',
      (line) => {
        const { messages } = outcome(kind, `${head}${line}\r\n0123456789\r\n00;end\r\n\r\n`);
        expect(messages).toMatchObject([{ body: '0123456789', trailers: [], tolerated: [] }]);
      },
    );

    test.each(['100000001', '1fffffffffffff'])('does not wrap a large size around: %s', (size) => {
      const { messages, error } = outcome(kind, `${head}${size}\r\nx\r\n0\r\n\r\n`);
      expect([messages[0].body, error.code]).toEqual(['x\r\n0\r\n\r\n', 'Incomplete']);
    });

    test.each([
      ['§ 1\r\n', 'InvalidChunkSize'],
      ['§+1\r\n', 'InvalidChunkSize'],
      ['1§ 1\r\n', 'InvalidChunkSize', 'textAfterChunkSize'],
      ['1§g\r\n', 'InvalidChunkSize', 'textAfterChunkSize'],
      ['1§\r\r\n', 'InvalidChunkSize', 'bareCr'],
      ['§;a\r\n', 'InvalidChunkSize'],
      ['§20000000000000\r\n', 'InvalidChunkSize'],
      ['1§;\r\n', 'InvalidChunkExtension', 'textAfterChunkSize'],
      ['1;a§=\r\n', 'InvalidChunkExtension', 'textAfterChunkSize'],
      ['1;a§ b\r\n', 'InvalidChunkExtension', 'textAfterChunkSize'],
      ['1;a§\rb\r\n', 'InvalidChunkExtension', 'textAfterChunkSize'],
      ['1;a§="x\ny"\r\n', 'InvalidChunkExtension', 'textAfterChunkSize'],
      ['1\r\na§b\r\n', 'InvalidChunkTerminator'],
      ['1\r\na\r§0\r\n', 'InvalidChunkTerminator'],
    ])('refuses %j as %s', (body, code, tolerance) => {
      expectRefusal(kind, head + body, code, allBut(kind, tolerance, { section: 'body' }));
    });

    test.each([
      ['1§\n', 'InvalidChunkSize'],
      ['1;a§\n', 'InvalidChunkExtension'],
      ['1\r\na§\n', 'InvalidChunkTerminator'],
      ['0\r\n§\n', 'BareLineFeed'],
      ['0\r\nA: 1§\n\r\n', 'BareLineFeed'],
    ])('does not take LF for a line end: %j', (body, code) => {
      expectRefusal(kind, head + body, code, allBut(kind, 'bareLfInChunks'));
    });
  });
});

test('a CONNECT request cannot have a body', () => {
  const start = 'CONNECT a:1 HTTP/1.1\r\n';
  for (const field of ['Content-Length: §2', 'Transfer-Encoding: §chunked']) {
    expectRefusal('request', `${start}${field}\r\n\r\n`, 'AmbiguousBodyLength', { tolerate });
  }
  expect(outcome('request', `${start}Content-Length: 0\r\n\r\n`).error).toBeUndefined();
});

test('a request with no framing field has no body', () => {
  const { messages } = outcome('request', `${POST}\r\n${POST}\r\n\r\n`);
  expect(messages).toMatchObject([{ body: '', bodyLength: { kind: 'none' } }, { end: 38 }]);
});

test.each(['gzip', 'identity', 'chunked, gzip'])(
  'a last coding of %s is refused in a request',
  (value) => {
    expectRefusal(
      'request',
      `${POST}Transfer-Encoding: §${value}\r\n\r\n`,
      'InvalidTransferEncoding',
      {
        expected: { status: 400 },
      },
    );
  },
);

test.each(['', 'Transfer-Encoding: chunked, gzip\r\n'])(
  'a response runs until close: %j',
  (field) => {
    const wire = `${OK}${field}\r\n0\r\n\r\n`;
    expect(outcome('response', wire, { open: true }).messages[0].end).toBeUndefined();
    expect(outcome('response', wire).messages).toMatchObject([
      { body: '0\r\n\r\n', bodyLength: { kind: 'close' }, end: wire.length },
    ]);
  },
);

test('no tolerance accepts a length beside a coding that is not chunked', () => {
  const wire = `${OK}Transfer-Encoding: gzip\r\nContent-Length: §1\r\n\r\n`;
  expectRefusal('response', wire, 'AmbiguousBodyLength', { tolerate });
});

test.each([
  [100, 'GET'],
  [199, 'CONNECT'],
  [204, 'GET'],
  [304, 'GET'],
  [200, 'HEAD'],
])('a %i to %s ends at its blank line, whatever its fields say', (status, requestMethod) => {
  for (const fields of ['', TE, 'Content-Length: 9\r\n']) {
    const wire = `HTTP/1.1 ${status} X\r\n${fields}\r\n${NEXT}`;
    const { messages } = outcome('response', wire, { requestMethod });
    expect(messages).toMatchObject([{ body: '' }, { reasonPhrase: 'Next' }]);
  }
});

test.each([
  ['101 X\r\nUpgrade: a', 'GET'],
  ['200 X\r\nContent-Length: junk\r\nTransfer-Encoding: chunked', 'CONNECT'],
  ['299 X\r\nContent-Length: 5', 'CONNECT'],
])('after %j to %s the rest is handed over unread', (head, requestMethod) => {
  const { messages, rest } = outcome('response', `HTTP/1.1 ${head}\r\n\r\n${NEXT}`, {
    requestMethod,
  });
  expect([messages.length, rest]).toEqual([1, NEXT]);
});

describe('a streaming parser', () => {
  test('rewrites no header, and keeps trailers apart', () => {
    const { messages } = outcome('response', `${OK}${TE}Trailer: A\r\n\r\n0\r\nA: 1\r\n\r\n`);
    expect(messages[0].headers.map(([name]) => name)).toEqual(['Transfer-Encoding', 'Trailer']);
    expect(messages[0].trailers).toEqual([['A', '1']]);
  });

  test('gives views into the bytes it was fed', () => {
    const input = Buffer.from(`${POST}Content-Length: 2\r\n\r\nok`);
    const parser = new RequestParser();
    parser.feed(input);
    parser.next();
    const { data } = parser.next();
    input.fill('*');
    expect(text(data)).toBe('**');
  });

  test('takes several pieces before it is read, and never overwrites an event', () => {
    const parser = new RequestParser();
    const events = [];
    for (const piece of [
      `${POST}${TE}`,
      '\r\n1\r\na\r\n1',
      '\r\nb\r',
      '\n1\r\nc',
      '',
      '\r\n0\r\n\r\n',
    ]) {
      parser.feed(bytes(piece));
      events.push(parser.next());
    }
    const data = events.filter((event) => event?.type === 'data');
    expect(data.map((event) => text(event.data))).toEqual(['a', 'b', 'c']);
  });

  test('can be told a new method between responses', () => {
    const parser = new ResponseParser({ requestMethod: 'HEAD' });
    parser.feed(bytes(`${OK}Content-Length: 2\r\n\r\n`.repeat(2)));
    expect([parser.next().head.bodyLength.kind, parser.next().type]).toEqual(['none', 'end']);
    parser.requestMethod = 'GET';
    expect(parser.next().head.bodyLength.kind).toBe('fixed');
  });

  test('stays failed', () => {
    const parser = new RequestParser();
    parser.feed(bytes('GET\r\n'));
    for (const call of [() => parser.next(), () => parser.next(), () => parser.feed(bytes(POST))]) {
      expect(call).toThrow(expect.objectContaining({ code: 'RequestLineNoMethodDelimiter' }));
    }
  });

  test('refuses text, and bytes after the close', () => {
    const parser = new RequestParser();
    expect(() => parser.feed(POST)).toThrow(/Expected a Uint8Array/);
    parser.finish();
    expect(() => parser.feed(bytes(POST))).toThrow(/after finish/);
  });
});
