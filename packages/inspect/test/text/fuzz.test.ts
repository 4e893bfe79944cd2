import { runs } from '@x/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORMATS } from '../../src/index.js';
import { piecesOf, read } from '../captures/read.js';
import { bytes, SAVED } from './samples.js';

const SEEDS = [
  ...SAVED.values(),
  "curl 'https://u:p@a/b' -H 'a: b' --data-raw $'\\u00e9\\n' -F a=1 -G ;\ncurl -XPUT \"$A\" --json @x",
  'curl ^"https://a/b^" ^\r\n -H ^"a: ^\\^"b^\\^"^" &\r\n',
  '@a = {{b}}\n@b = /x\n###\n< {%\n%}\nPOST {{a}}\n  ?c=1\nAuthorization: Basic a b\nContent-Type: multipart/x\n\n--b\n> x.js\n',
  'Request URL:\nhttps://a/b\nRequest Method:\nGET\nStatus Code:\n200 OK\nResponse Headers\na:\nb\n:method\nGET\n',
  '    GET / HTTP/2\n    Host: a\n\n    HTTP/1.1 200 OK\n    Transfer-Encoding: chunked\n\n    1\n    a\n    0\n',
];
const WORDS = [
  ...[
    '\n',
    '\r\n',
    '\r',
    '\n\n',
    ' ',
    '\t',
    '\0',
    '\xff',
    '\x1b[1m',
    ':',
    '"',
    "'",
    '^',
    '\\',
    '*',
  ],
  ...['###', '{{a}}', '> ', '< ', '0', '9', 'ffffffff', 'HTTP/2 200\n', 'GET / HTTP/1.1\n'],
  ...['Content-Length: 3\n', 'Transfer-Encoding: chunked\n', 'Upgrade: a\n', 'Host: \x01\n'],
];
const TEXT_FORMATS = FORMATS.filter((name) => !['pcap', 'har', 'warc'].includes(name));

const edit = fc.record({
  at: fc.nat(9999),
  removed: fc.oneof(fc.nat(3), fc.nat(200), fc.constant(1e6)),
  added: fc.oneof(
    fc.constantFrom('', ...WORDS),
    fc
      .tuple(fc.constantFrom(...SEEDS), fc.nat(900), fc.nat(200))
      .map(([text, at, size]) => text.slice(at, at + size)),
  ),
});
const damaged = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(edit, { minLength: 1, maxLength: 5 }))
  .map(([seed, edits]) =>
    edits.reduce((text, { at, removed, added }) => {
      const place = at % (text.length + 1);
      return text.slice(0, place) + added + text.slice(place + removed);
    }, seed),
  );

/** How much is kept and quoted after a fault depends on how much had come. */
const settled = (items) =>
  items.map((item) => (item.type === 'error' ? { ...item, bytes: 0, excerpt: 0 } : item));

test('a damaged file gives items and no exception, and the same ones in any pieces', async () => {
  const options = fc.record(
    { format: fc.constantFrom(...TEXT_FORMATS), redact: fc.boolean(), strict: fc.boolean() },
    { requiredKeys: [] },
  );
  await fc.assert(
    fc.asyncProperty(
      damaged,
      fc.oneof(fc.constant({}), options),
      fc.integer({ min: 1, max: 90 }),
      async (text, given, size) => {
        const whole = await read(bytes(text), given);
        expect(whole).not.toEqual([]);
        for (const item of whole) {
          if (item.type === 'request' || item.type === 'response') {
            if (!given.redact) expect(item.bytes.body).toHaveLength(item.bodySize);
            expect(item.warnings.every(({ message }) => message.length > 0)).toBe(true);
          }
        }
        expect(settled(await read(piecesOf(bytes(text), size), given))).toEqual(settled(whole));
      },
    ),
    { seed: 1, numRuns: runs(300, 4000) },
  );
});
