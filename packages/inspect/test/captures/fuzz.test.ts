import { gzipSync } from 'node:zlib';
import { runs } from '@x/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { InspectedItem } from '../../src/index.js';
import { entry, har, harFields, record } from './archive-files.js';
import { captureOf, connect, framesOf, pcap, pcapng, type Segment } from './packets.js';
import { CHUNKED, get, ok, piecesOf, post, read } from './read.js';

const settings = { seed: Number(process.env.SEED ?? 14), numRuns: runs(50, 600) };

/** Exchange N asks for /N, and its response carries the field `For: /N`. */
const connections = fc.record({
  kinds: fc.array(fc.constantFrom('get', 'head', 'post', 'chunked'), {
    minLength: 1,
    maxLength: 5,
  }),
  starts: fc.array(fc.oneof(fc.nat(2 ** 31 - 1), fc.integer({ min: -300, max: 0 })), {
    minLength: 2,
    maxLength: 2,
  }),
  size: fc.integer({ min: 12, max: 120 }),
  isPipelined: fc.boolean(),
});
type Plan = typeof connections extends fc.Arbitrary<infer Value> ? Value : never;

function converse({ kinds, isPipelined, ...options }: Plan) {
  const c = connect(options);
  const requests = kinds.map((kind, n) =>
    kind === 'post'
      ? post(`/${n}`, 'up'.repeat(20))
      : get(`/${n}`, kind === 'head' ? 'HEAD' : 'GET'),
  );
  const responses = kinds.map((kind, n) => {
    const text =
      kind === 'chunked'
        ? `${CHUNKED}3\r\none\r\n0\r\n\r\n`
        : ok(kind === 'head' ? '' : 'down'.repeat(9), 36);
    return text.replace('\r\n', `\r\nFor: /${n}\r\n`);
  });
  const open = c.open();
  const data = isPipelined
    ? [c.client(requests.join('')), c.server(responses.join(''))]
    : requests.flatMap((request, n) => [c.client(request), c.server(responses[n])]);
  // The reader takes an acknowledgment of zero for one that was left blank.
  fc.pre(data.flat().every(({ ack }) => ack !== 0));
  return { open, data: data.flat(), close: c.close(), requests, responses };
}

const rawsOf = (items: InspectedItem[], type: string) =>
  items.flatMap((item) =>
    item.type === type && 'bytes' in item ? Buffer.from(item.bytes?.raw ?? []).toString() : [],
  );

function expectRightPairs(items: InspectedItem[]) {
  for (const response of items.filter((item) => item.type === 'response')) {
    const request = items.find(
      (item) => item.type === 'request' && item.exchange === response.exchange,
    );
    if (request) expect(response.headers[0]).toEqual(['For', request.target]);
  }
}

test('any order and any repeats of the segments give the messages that were sent', async () => {
  const property = fc.asyncProperty(
    connections,
    fc.boolean(),
    fc.infiniteStream(fc.nat(99)),
    async (plan, hasSyn, numbers) => {
      const { open, data, close, requests, responses } = converse(plan);
      const pick = (): number => numbers.next().value;
      const tail = (one: Segment, from: number) => ({
        ...one,
        seq: one.seq + from,
        data: one.data.subarray(from),
      });
      const repeats = data
        .filter(() => pick() < 30)
        .map((one) => tail(one, pick() % one.data.length));
      const ranked = [...data, ...repeats, ...close].map((one) => ({ one, rank: pick() }));
      const shuffled = ranked.sort((a, b) => a.rank - b.rank).map(({ one }) => one);
      const items = await read(captureOf(hasSyn ? open : [], shuffled));
      expect(rawsOf(items, 'request')).toEqual(requests);
      expect(rawsOf(items, 'response')).toEqual(responses);
      expect(new Set(items.map(({ exchange }) => exchange)).size).toBe(requests.length);
      expectRightPairs(items);
    },
  );
  await fc.assert(property, settings);
});

test('lost segments are reported, and pair no response with the wrong request', async () => {
  const property = fc.asyncProperty(
    connections,
    fc.array(fc.nat(), { minLength: 1, maxLength: 3 }),
    async (plan, lost) => {
      const { open, data, close } = converse({ ...plan, isPipelined: false });
      const kept = data.filter((_, index) => !lost.some((one) => one % data.length === index));
      const items = await read(captureOf(open, kept, close));
      const codes = items
        .flatMap((item) => (item.type === 'warning' ? item : item.warnings))
        .map(({ code }) => code);
      expect(codes).toContain('gap');
      expect(items.filter(({ type }) => type === 'error')).toEqual([]);
      expectRightPairs(items);
    },
  );
  await fc.assert(property, settings);
});

test('streams of scraps and gaps never throw, and are never passed over in silence', async () => {
  const scrap = fc.constantFrom(
    ...[
      get('/'),
      get('/', 'HEAD'),
      get('a:1', 'CONNECT'),
      post('/', 'up'),
      ok('', 5),
      ok('a'),
      CHUNKED,
    ],
    ...[
      'HTTP/1.1 101 \r\n',
      'HTTP/1.0 200\n',
      'GET /',
      ' HTTP/1.1',
      'Host: a b\r\n',
      '\r\n',
      '2\r\n',
      '0',
    ],
    ...['\x16\x03\x01', 'PRI * HTTP/2.0\r\n', '\xff\0', 'P/'],
  );
  const steps = fc.array(fc.tuple(fc.constantFrom('client', 'server'), scrap, fc.nat(5)), {
    maxLength: 14,
    size: 'max',
  });
  const property = fc.asyncProperty(
    steps,
    fc.boolean(),
    fc.integer({ min: 3, max: 60 }),
    async (list, hasSyn, size) => {
      const c = connect({ size });
      const open = c.open();
      const sent = list.flatMap(([side, text, luck]) => c[side](text).filter(() => luck > 0));
      const items = await read(captureOf(hasSyn ? open : [], sent, c.server('end'), c.close()));
      expect(items).not.toMatchObject([{ code: 'EmptyInput' }]);
    },
  );
  await fc.assert(property, settings);
});

const sample = converse({
  kinds: ['post', 'chunked', 'head'],
  starts: [1, -99],
  size: 60,
  isPipelined: false,
});
const frames = framesOf([...sample.open, ...sample.data, ...sample.close]);
const ng = pcapng();
const records = sample.requests.flatMap((request, n) => [
  record('request', request),
  record('response', sample.responses[n]),
]);
const richEntry = entry(
  {
    method: 'POST',
    headers: harFields({ ':authority': 'a.test' }),
    postData: { params: harFields({ a: 1 }) },
  },
  { headers: harFields({ 'Content-Length': 3 }), content: { text: 'b25l', encoding: 'base64' } },
);

test.each([
  ['pcap', pcap(frames)],
  [
    'pcapng',
    Buffer.concat([
      ng.section(),
      ng.interface(1, ng.option(9, Buffer.of(9))),
      ...frames.map((one) => ng.packet(one)),
    ]),
  ],
  ['WARC', Buffer.concat(records)],
  ['gzip', Buffer.concat(records.map((one) => gzipSync(one)))],
  ['HAR', Buffer.from(har(richEntry, entry()))],
])('a damaged %s file never throws, and gives the same in any pieces', async (_, sound) => {
  const edits = fc.array(
    fc.tuple(
      fc.noBias(fc.nat(sound.length)),
      fc.constantFrom(0, 1, 1, 1, 40),
      fc.uint8Array({ minLength: 1, maxLength: 1 }),
    ),
    { minLength: 1, maxLength: 6 },
  );
  const property = fc.asyncProperty(
    edits,
    fc.integer({ min: 17, max: 400 }),
    async (list, size) => {
      const file = list.reduce(
        (was, [at, count, put]) =>
          Buffer.concat([was.subarray(0, at), put, was.subarray(at + count)]),
        sound,
      );
      const items = await read(file, { keep: undefined });
      expect(items).not.toEqual([]);
      expect(await read(piecesOf(file, size), { keep: undefined })).toEqual(items);
    },
  );
  await fc.assert(property, settings);
});

test('a HAR with any value in any member never throws, and says something of each entry', async () => {
  const property = fc.asyncProperty(
    fc.nat(40),
    fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
    async (place, value) => {
      let count = 0;
      const changed = JSON.stringify(richEntry, (_, member) =>
        count++ === place ? value : member,
      );
      const items = await read(har(JSON.parse(changed), entry()));
      expect(new Set(items.map(({ record }) => record))).toEqual(new Set([1, 2]));
    },
  );
  await fc.assert(property, settings);
});
