import { readdirSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { runs } from '@x/testing';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ours, splits, summary, theirs, transcript, typeOf, wire } from './transcript.js';

const SAMPLES = new URL('../../../samples/', import.meta.url);
const readSample = (path: string) => readFileSync(new URL(path, SAMPLES), 'latin1');
const captures = readdirSync(new URL('captures', SAMPLES));
const cases = readdirSync(new URL('cases', SAMPLES))
  .flatMap((file) => readSample(`cases/${file}`).trim().split('\n'))
  .map((line) => JSON.parse(line))
  .filter(({ kind, wire }) => wire !== undefined && (kind === 'request' || kind === 'response'));

function useEncoding(encoding: string) {
  ours.encoding = theirs.encoding = encoding;
  onTestFinished(() => {
    ours.encoding = theirs.encoding = 'ascii';
  });
}

/** Every callback and result is the same. Only an error may come with another piece. */
function expectSame(type, pieces, options?) {
  const [a, b] = [ours, theirs].map((each) => transcript(each, type, pieces, options));
  if (isDeepStrictEqual(a, b)) return;
  if (summary(b).error === undefined) expect(a).toEqual(b);
  else expect(summary(a)).toEqual(summary(b));
}

function expectSameAtEverySplit(text: string, options?, type = typeOf(text)) {
  for (const pieces of splits(text)) expectSame(type, pieces, options);
}

test.each(captures)('the capture %s reads the same', (file) => {
  expectSameAtEverySplit(readSample(`captures/${file}`));
});

describe('the cases', () => {
  const FRAMING = /^(?:content[- ]length|transfer-encoding)/im;
  const isSound = (each) => !each.expect.error && !each.tolerance && !each.options;
  /** Sound messages that http-parser-js frames wrongly. */
  const MISREAD = ['a coding under chunked stays', '304 with a length'];

  test.each(cases.map((each) => [each.name, each]))('%s', (name, each) => {
    const type = each.kind.toUpperCase();
    const [a, b] = [ours, theirs].map((one) => summary(transcript(one, type, [wire(each.wire)])));
    if (MISREAD.includes(name)) {
      expect([a.body, a.ends, a.error]).toEqual([each.expect.body ?? '', 1, undefined]);
      expect(b).not.toEqual(a);
    } else if (isDeepStrictEqual(a, b) || isSound(each) || !FRAMING.test(each.wire)) {
      expectSameAtEverySplit(each.wire, {}, type);
    } else {
      // Its framing is faulty: it is refused, or read and then trusted no further.
      const isTrusted = a.error === undefined && a.heads[0].shouldKeepAlive;
      expect(isTrusted).toBe(false);
      for (const pieces of splits(each.wire)) {
        expect(summary(transcript(ours, type, pieces))).toEqual(a);
      }
    }
  });
});

const START_LINES = [
  ...['1.0', '1.5', '2.0', '2.1', '0.9', '10.1'].map((version) => `GET / HTTP/${version}`),
  ...['foo', '*', '/a#b', '/%zz', '/a\tb\x01\0', '/caf\xc3\xa9', '/\xe9', '/a b', ' /', ''].map(
    (target) => `GET ${target} HTTP/1.1`,
  ),
  ...['get', 'QUERY', 'M-SEARCH', 'CONNECT', ' GET', '\r\n\nPUT'].map((m) => `${m} / HTTP/1.1`),
  'GET /',
  'GET / HTTP/1.1 ',
  ...['200', '200 ', '200OK', '2000 OK', '099 x', '000', '20 x', ' 200 OK', '200  OK ', '200\tOK']
    .concat('200 \xc3\xa9\x01\0', '200 a\rb', '100 Go', '101 On', '204 No', '205 No', '304 No')
    .map((rest) => `HTTP/1.1 ${rest}`),
  ...['HTTP/1.7', 'HTTP/2.0', 'HTTP/2', 'ICY', '\r\nHTTP/1.0'].map((start) => `${start} 200 OK`),
];

const FIELDS = [
  ...['A: b', 'A:', 'A:: b', 'A: \t b \t', 'A : b', 'A b: c', 'A[0]/(x): b', '\x01\xe9: b', ': b'],
  ...['no colon', ' folded', '\tA: b', ' ', 'A: b\0c\x0b', 'A: b\rc', 'A: caf\xc3\xa9', 'A: \xa0b'],
  ...['close', 'xclosey', 'Keep-Alive', 'keep-alive, Upgrade'].map((each) => `connection: ${each}`),
  ...['Upgrade: x', 'Upgrade:', 'Connection: upgrade\r\nUPGRADE: x', 'Proxy-Connection: close'],
];

test.each(START_LINES)('the start line %j reads the same', (line) => {
  expectSameAtEverySplit(`${line}\r\nA: b\r\n\r\nxy`);
});

test.each(FIELDS)('the field line %j reads the same', (line) => {
  expectSameAtEverySplit(`GET / HTTP/1.1\r\n${line}\r\nA: b\r\n${line}\r\n\r\nxy`);
  expectSameAtEverySplit(`HTTP/1.0 101 On\n${line}\n\nxy`);
});

test.each(['utf8', 'latin1', 'binary', 'ascii'])('the encoding %s reads the same', (encoding) => {
  useEncoding(encoding);
  const fields = 'N\xc3\xa9: \xe2\x82\xac \xff\r\nTransfer-Encoding: chunked\r\n\r\n';
  const rest = `${fields}1\r\n\xe9\r\n0\r\nT: \xc3\xa9\r\n\r\n`;
  expectSame('REQUEST', [wire(`PUT /\xc3\xa9 HTTP/1.1\r\n${rest}`)]);
  expectSame('RESPONSE', [wire(`HTTP/1.1 200 \xc3\xa9\r\n${rest}`)]);
});

test.each([1, 2, true, 3])('returning %j from a head skips the same bytes', (choice) => {
  for (const field of ['Content-Length: 5', 'Transfer-Encoding: chunked', 'A: b']) {
    expectSameAtEverySplit(`HTTP/1.1 200 OK\r\n${field}\r\n\r\nHTTP/1.1 204 No\r\n\r\n`, {
      choice,
    });
  }
  const upgrade = 'Connection: upgrade\r\nUpgrade: x\r\nContent-Length: 2';
  expectSameAtEverySplit(`POST / HTTP/1.1\r\n${upgrade}\r\n\r\nxy`, { choice });
});

test('random runs of messages, in random pieces, read the same', () => {
  const BODIES = [
    ['Content-Length: 0', ''],
    ['content-length:  3 ', 'a\nc'],
    ['Content-Length: 2\r\nContent-Length: 2', 'ab'],
    ['Transfer-Encoding: Chunked', '2;a=b\r\nab\r\nA \r\n0123456789\r\n0\r\n\r\n'],
    ['Transfer-Encoding: chunked', '1\r\na\r\n0\r\nT: 1\r\n 2\r\nbad\r\nU:\r\n\r\n'],
  ];
  const message = fc.tuple(
    fc.array(fc.constantFrom(...FIELDS.filter((line) => !/^upgrade:|\nupgrade:/i.test(line))), {
      maxLength: 3,
    }),
    fc.constantFrom('\r\n', '\r\n', '\n'),
    fc.constantFrom(...BODIES),
  );
  const start = fc.constantFrom('PUT /a HTTP/1.1', 'PUT /#% HTTP/1.2', 'HTTP/1.1 200 OK');
  const cuts = fc.array(fc.nat(400), { maxLength: 5 });
  const property = fc.property(
    start,
    fc.array(message, { maxLength: 4 }),
    cuts,
    (line, all, at) => {
      const texts = all.map(([fields, end, [framing, body]]) =>
        [line, ...fields, framing, '', body].join(end),
      );
      const bytes = wire(texts.join(''));
      const edges = [0, ...at.sort((a, b) => a - b), Infinity];
      const pieces = edges.slice(1).map((to, index) => bytes.subarray(edges[index], to));
      expectSame(typeOf(line), pieces);
    },
  );
  fc.assert(property, { numRuns: runs(100, 10_000) });
});
