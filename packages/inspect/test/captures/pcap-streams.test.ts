import { describe, expect, test } from 'vitest';
import { bytes, captureOf, connect, framesOf, pcap, type Segment, SYN } from './packets.js';
import { CHUNKED, get, lineOf, ok, outline, post, read } from './read.js';

type Ends = ReturnType<typeof connect>;

/** The outline of one whole connection. What the script leaves out of its list is lost. */
function whole(script: (c: Ends) => Segment[][], options = {}) {
  const c = connect(options);
  return outline(captureOf(c.open(), ...script(c), c.close()));
}
const lost = (_segments: Segment[]): Segment[] => [];
const twoExchanges = (c: Ends) => [
  c.client(get('/a')),
  c.server(ok('one')),
  c.client(post('/b', 'up')),
  c.server(ok('two')),
];
const TWO = ['1 GET /a', '1 200 "one"', '2 POST /b "up"', '2 200 "two"'];
const HELLO = '\x16\x03\x01\x00\x05hello';

/** Packets of another connection, with nothing in them, that let so many milliseconds pass. */
const idle = (count: number) => Array(count).fill(connect({ client: '10.9.9.9:9' }).open()[2]);

describe('putting streams together', () => {
  test('in reverse order, with or without a SYN', async () => {
    const c = connect({ size: 9 });
    const [open, data] = [c.open(), twoExchanges(c).flat().reverse()];
    expect(await outline(captureOf(open, data))).toEqual(TWO);
    expect(await outline(captureOf(data))).toEqual(TWO);
    expect(await outline(captureOf(data, open))).toEqual(TWO);
  });

  test('with every packet twice, and all the data again after the close', async () => {
    const c = connect({ size: 9 });
    const [open, data, close] = [c.open(), twoExchanges(c).flat(), c.close()];
    const doubled = [open, data, close].flat().flatMap((segment) => [segment, segment]);
    expect(await outline(captureOf(doubled, data))).toEqual(TWO);
  });

  test('with overlaps, of which the bytes that were read first win', async () => {
    const part = (segment: Segment, from: number, text: string) => ({
      ...segment,
      seq: segment.seq + from,
      data: bytes(text),
    });
    const script = (c: Ends) => {
      const request = c.client(get('/a'));
      const [head, [body]] = [c.server(ok('', 9)), c.server('abcdefghi')];
      return [request, head, [part(body, 5, 'Fghi'), part(body, 0, 'abcd'), part(body, 2, 'CDef')]];
    };
    expect(await whole(script)).toEqual(['1 GET /a', '1 200 "abcdefghi"']);
  });

  test.each([2 ** 32 - 20, 2 ** 31 - 20])('where sequence numbers pass %d', async (start) => {
    const script = (c: Ends) => twoExchanges(c).map((segments) => segments.reverse());
    expect(await whole(script, { size: 7, starts: [start, start - 30] })).toEqual(TWO);
  });

  test('with data in the SYN', async () => {
    const c = connect();
    const [syn] = c.open();
    const [request] = c.client(get('/a'));
    const file = captureOf([{ ...syn, flags: SYN, data: request.data }], c.server(ok('one')));
    expect(await outline(file)).toEqual(TWO.slice(0, 2));
  });

  test('with no acknowledgment numbers', async () => {
    const segments = twoExchanges(connect({ size: 11 })).flat();
    expect(await outline(captureOf(segments.map((one) => ({ ...one, ack: 0 }))))).toEqual(TWO);
  });

  test('takes no keep-alive probe for data', async () => {
    const [first, ...rest] = twoExchanges(connect()).flat();
    const probe = { ...first, seq: first.seq - 1, data: bytes('\0') };
    expect(await outline(captureOf([probe, first], rest))).toEqual(TWO);
  });

  test.each([
    ['after a close', true, true, [5, 7]],
    ['with the same numbers', true, true, [1000, 900_000]],
    ['when the close was not captured', false, true, [5, 7]],
    ['when the SYN was not captured', true, false, [70_000, 5000]],
    ['when neither was', false, false, [2 ** 31, 2 ** 31]],
  ])('tells a port that is used again %s', async (_, hasClose, hasSyn, starts) => {
    const [a, b] = [connect(), connect({ starts })];
    const items = await read(
      captureOf(
        ...[a.open(), a.client(get('/a')), a.server(ok('one')), hasClose ? a.close() : []],
        ...[hasSyn ? b.open() : [], b.client(post('/b', 'up')), b.server(ok('two'))],
      ),
    );
    expect(items.map(lineOf)).toEqual(TWO);
    expect(items.map(({ connection }) => connection)).toEqual([0, 0, 1, 1]);
  });

  test("keeps the file's order between connections, though one has no SYN", async () => {
    const [a, b] = [connect(), connect({ client: '10.0.0.3:50000' })];
    const file = captureOf(
      a.client(get('/a')),
      b.open(),
      b.client(get('/b')),
      b.server(ok('two')),
      a.server(ok('one')),
    );
    expect(await outline(file)).toEqual(['1 GET /a', '2 GET /b', '2 200 "two"', '1 200 "one"']);
  });

  test('waits for a segment that is sent again much later', async () => {
    const script = (c: Ends) => {
      const request = c.client(get('/a'));
      const [first, ...rest] = c.server(ok('one'));
      return [request, rest, idle(1600), [first]];
    };
    expect(await whole(script, { size: 20 })).toEqual(TWO.slice(0, 2));
  });

  test('reports bytes that come too late to start a stream', async () => {
    const c = connect();
    const [early, late] = [c.client(get('/a')), c.client(get('/b'))];
    expect(await outline(captureOf(late, idle(300), early))).toEqual(['1 GET /b', '!skipped']);
  });
});

describe('pairing', () => {
  test('pipelined requests, among them HEAD', async () => {
    const script = (c: Ends) => [
      c.client(get('/a') + get('/b', 'HEAD') + get('/c')),
      c.server(`${CHUNKED}3\r\none\r\n0\r\n\r\n${ok('', 99)}${ok('three')}`),
    ];
    const expected = ['1 GET /a', '2 HEAD /b', '3 GET /c', '1 200 "one"', '2 200', '3 200 "three"'];
    for (const size of [1, 1460]) expect(await whole(script, { size })).toEqual(expected);
  });

  test('interim responses', async () => {
    const script = (c: Ends) => [
      c.client(get('/a', 'PUT', 'Expect: 100-continue\r\nContent-Length: 2\r\n')),
      c.server('HTTP/1.1 100 Continue\r\n\r\n'),
      c.client('up'),
      c.server(`HTTP/1.1 103 Early Hints\r\n\r\n${ok('one')}`),
    ];
    expect(await whole(script)).toEqual(['1 100', '1 PUT /a "up"', '1 103', '1 200 "one"']);
  });

  test('a tunnel, with HTTP or TLS in it', async () => {
    const tunnel = (c: Ends) => [
      c.client(get('a.test:80', 'CONNECT')),
      c.server('HTTP/1.1 200 OK\r\n\r\n'),
    ];
    const opened = ['1 CONNECT a.test:80', '1 200'];
    const plain = await whole((c) => [...tunnel(c), c.client(get('/a')), c.server(ok('one'))]);
    expect(plain).toEqual([...opened, '2 GET /a', '2 200 "one"']);
    const secure = await whole((c) => [...tunnel(c), c.client(HELLO), c.server(HELLO)]);
    expect(secure).toEqual([...opened, '!tlsStream']);
  });

  test('an upgrade, taken or refused', async () => {
    const ask = (c: Ends) => c.client(get('/a', 'GET', 'Connection: upgrade\r\nUpgrade: echo\r\n'));
    const taken = await whole((c) => [
      ask(c),
      c.server(`HTTP/1.1 101 Go\r\nUpgrade: echo\r\n\r\n${ok('no')}`),
      c.client('\x81\x01a'),
    ]);
    expect(taken).toEqual(['1 GET /a', '1 101', '!otherProtocol']);
    const refused = await whole((c) => [
      ask(c),
      c.server(ok('one')),
      c.client(post('/b', 'up')),
      c.server(ok('two')),
    ]);
    expect(refused).toEqual(TWO);
  });

  test('does not take a response for the body of an answer to a HEAD that was not captured', async () => {
    for (const size of [1460, ok('', 9).length]) {
      const file = captureOf(connect({ size }).server(ok('', 9) + ok('two')));
      expect(await outline(file)).toEqual(['1 200 !bodyLeftOut', '2 200 "two"']);
    }
  });

  test('doubts a body that runs until the close, unless that was orderly', async () => {
    for (const [ending, doubt] of [
      ['close', ''],
      ['reset', ' !cutOff'],
    ] as const) {
      const c = connect();
      const file = captureOf(
        c.open(),
        c.client(get('/a')),
        c.server('HTTP/1.0 200 OK\r\n\r\none'),
        c[ending](),
      );
      expect(await outline(file)).toEqual(['1 GET /a', `1 200 "one"${doubt}`]);
    }
  });
});

describe('what is missing', () => {
  const next = (c: Ends) => [c.client(get('/z')), c.server(ok('last'))];

  test('a part of a counted body', async () => {
    const c = connect();
    const items = await read(
      captureOf(
        c.open(),
        c.client(get('/a')),
        c.server(ok('ab', 9)),
        lost(c.server('cd')),
        c.server('e'),
        lost(c.server('fgh')),
        c.server('i'),
        ...next(c),
      ),
    );
    expect(items.map(lineOf)).toEqual([
      '1 GET /a',
      '1 200 "abei" !gap',
      '2 GET /z',
      '2 200 "last"',
    ]);
    expect(items[1]).toMatchObject({
      warnings: [{ message: '5 bytes are missing from the capture' }],
      bytes: { marks: [{ code: 'gap', offset: ok('ab', 9).length }] },
    });
  });

  test('a part of a chunk, or its framing', async () => {
    const inData = (c: Ends) => [
      c.client(get('/a')),
      c.server(`${CHUNKED}3\r\no`),
      lost(c.server('n')),
      c.server('e\r\n0\r\n\r\n'),
      ...next(c),
    ];
    expect(await whole(inData)).toEqual([
      '1 GET /a',
      '1 200 "oe" !gap',
      '2 GET /z',
      '2 200 "last"',
    ]);
    const inFraming = (c: Ends) => [
      c.client(get('/a')),
      c.server(`${CHUNKED}1\r\no\r\n`),
      lost(c.server('2\r\nn')),
      c.server('e\r\n0\r\n\r\n'),
      ...next(c),
    ];
    expect(await whole(inFraming)).toEqual([
      '1 GET /a',
      '1 200 "o" !gap',
      '2 GET /z',
      '!gap',
      '2 200 "last"',
    ]);
  });

  test.each<[string, (c: Ends) => Segment[][], string[]]>([
    [
      'a request',
      (c) => [lost(c.client(get('/a'))), c.server(ok('one')), ...next(c)],
      ['1 200 "one"', '!gap', '2 GET /z', '2 200 "last"'],
    ],
    [
      'a response',
      (c) => [c.client(get('/a')), lost(c.server(ok('one'))), ...next(c)],
      ['1 GET /a', '2 GET /z', '!gap', '2 200 "last"'],
    ],
    [
      'an exchange',
      (c) => [lost(c.client(get('/a'))), lost(c.server(ok('one'))), ...next(c)],
      ['!gap', '1 GET /z', '!gap', '1 200 "last"'],
    ],
    [
      'a pipelined request',
      (c) => [lost(c.client(get('/a'))), c.client(get('/b')), c.server(ok('one') + ok('two'))],
      ['!gap', '2 GET /b', '1 200 "one"', '2 200 "two"'],
    ],
    [
      'a pipelined response',
      (c) => [c.client(get('/a') + get('/b')), lost(c.server(ok('one'))), c.server(ok('two'))],
      ['1 GET /a', '2 GET /b', '!gap', '2 200 "two"'],
    ],
    [
      'the end of a head',
      (c) => [
        c.client('HEAD /a HTTP/1.1\r\n'),
        lost(c.client('Host: a\r\n\r\n')),
        c.server(ok('', 3)),
        ...next(c),
      ],
      ['!cutOff', '1 200', '!gap', '2 GET /z', '2 200 "last"'],
    ],
    [
      'the last response',
      (c) => [c.client(get('/a')), lost(c.server(ok('one')))],
      ['1 GET /a', '!gap'],
    ],
  ])('%s, without pairing the others wrongly', async (_, script, expected) => {
    expect(await whole(script)).toEqual(expected);
  });

  test('is given up on before the end of the capture, once the receiver has acknowledged it', async () => {
    const [a, b] = [connect(), connect({ client: '10.0.0.3:1' })];
    const file = captureOf(
      a.open(),
      lost(a.client(get('/a'))),
      a.server(ok('one')),
      idle(1600),
      b.open(),
      b.client(get('/b')),
    );
    expect(await outline(file)).toEqual(['1 200 "one"', '2 GET /b', '!gap']);
  });

  test('the start of a message, before the capture began', async () => {
    for (const size of [1460, 5]) {
      const c = connect({ size });
      const file = captureOf(
        c.client(`"GET /log HTTP/1.1" 200\nTAIL${get('/b')}`),
        c.server(ok('one') + ok('two')),
      );
      expect(await outline(file)).toEqual(['!skipped', '2 GET /b', '1 200 "one"', '2 200 "two"']);
    }
    const c = connect();
    const file = captureOf(c.client(get('/b')), c.server(`tail of a body${ok('two')}`));
    expect(await outline(file)).toEqual(['1 GET /b', '!skipped', '1 200 "two"']);
  });

  test('what a snap length cut off', async () => {
    const c = connect();
    const segments = [c.open(), c.client(get('/a')), c.server(ok('x'.repeat(3000))), ...next(c)];
    const expected = ['1 GET /a', '1 200 (259) !gap', '2 GET /z', '2 200 "last"'];
    expect(await outline(pcap(framesOf(segments.flat()), { snap: 154 }))).toEqual(expected);
    expect(await outline(pcap(framesOf(segments.flat()), { snap: 54 }))).toEqual(['!gap', '!gap']);
  });

  test.each([
    [ok('on', 3), '1 200 "on" !cutOff'],
    ['HTTP/1.1 200 OK\r\nServer', '!cutOff'],
    ['HTTP/1.1 2', '!cutOff'],
  ])('the end of %j', async (text, expected) => {
    expect(await whole((c) => [c.client(get('/a')), c.server(text)])).toEqual([
      '1 GET /a',
      expected,
    ]);
  });
});

describe('streams that cannot be read', () => {
  test.each([
    ['TLS', HELLO, HELLO, 'tlsStream', /TLS/],
    [
      'HTTP/2',
      'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n',
      '\0\0\0\x04\0\0\0\0\0',
      'otherProtocol',
      /HTTP\/2/,
    ],
    ['SSH', 'SSH-2.0-a\r\n\0\0', 'SSH-2.0-b\r\n', 'notHttp', /not HTTP/],
    ['a few bytes', '\x01', '\x02', 'notHttp', /not HTTP/],
  ])('%s gets one warning, and the others go on', async (_, sent, answered, code, words) => {
    const [a, b] = [connect({ server: '10.0.0.2:443' }), connect()];
    const items = await read(
      captureOf(a.open(), a.client(sent), a.server(answered), a.close(), ...twoExchanges(b)),
    );
    expect(items.map(lineOf)).toEqual([`!${code}`, ...TWO]);
    expect(items[0]).toMatchObject({ message: expect.stringMatching(words), connection: 0 });
  });

  test('TLS that is joined in the middle of a record', async () => {
    const c = connect();
    expect(
      await outline(captureOf(c.server('\xfe\n\x9a'), c.server('\x17\x03\x03\0\x01a'))),
    ).toEqual(['!tlsStream']);
  });

  test('HTTP is found behind the preamble of a proxy', async () => {
    const script = (c: Ends) => [
      c.client('PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n'),
      ...twoExchanges(c),
    ];
    expect(await whole(script)).toEqual(['!skipped', ...TWO]);
  });

  test('a malformed message is an error in its place, and later ones keep their pairs', async () => {
    const c = connect();
    const bad = get('/a', 'POST', 'Content-Length: x\r\n');
    const items = await read(
      captureOf(c.open(), c.client(bad + post('/b', 'up')), c.server(ok('one') + ok('two'))),
    );
    expect(items.map(lineOf)).toEqual([
      'error InvalidContentLength',
      '!skipped',
      TWO[2],
      TWO[1],
      TWO[3],
    ]);
    expect(items[0]).toMatchObject({ packet: 4, offset: bad.indexOf('x') });
  });

  test('strict tolerates nothing', async () => {
    const file = captureOf(connect().client('GET / HTTP/1.1\nHost: a\n\n'));
    expect(await outline(file)).toEqual(['1 GET / !bareLf']);
    expect(await outline(file, { format: 'pcap', strict: true })).toContain('error BareLineFeed');
  });
});

describe('limits', () => {
  test('past 16,000 open connections, the quietest are ended', async () => {
    const [quiet, busy] = [connect(), connect({ client: '10.0.0.3:1' })];
    const [syn] = connect().open();
    const scan = (from: number) =>
      Array.from({ length: 8000 }, (_, port) => ({ ...syn, to: `10.0.0.7:${from + port}` }));
    const file = captureOf(
      ...[quiet.open(), quiet.server(ok('on', 3)), busy.open(), scan(0)],
      ...[busy.client(get('/a')), scan(8000), busy.server(ok('one'))],
    );
    expect(await outline(file)).toEqual([
      '2 GET /a',
      '!limitReached',
      '1 200 "on" !cutOff',
      '2 200 "one"',
    ]);
  });

  test('a capture of requests alone does not remember them without end', async () => {
    const c = connect();
    const lines = await outline(captureOf(c.client((get('/a') + get('/a', 'HEAD')).repeat(501))));
    expect(lines.slice(999)).toEqual([
      '1000 HEAD /a',
      '!limitReached',
      '1001 GET /a',
      '1002 HEAD /a',
    ]);
  });

  test('past 32 MiB of unfinished heads, the quietest connections are ended', async () => {
    const head = `GET / HTTP/1.1\r\n${`A: ${'a'.repeat(30_000)}\r\n`.repeat(2)}`;
    const clients = Array.from({ length: 650 }, (_, port) =>
      connect({ client: `10.0.0.1:${port}`, size: head.length }),
    );
    const items = await read(captureOf(...clients.flatMap((c) => [c.open(), c.client(head)])), {
      keep: 0,
    });
    expect(items.slice(0, 2)).toMatchObject([
      { code: 'limitReached' },
      { code: 'cutOff', connection: 0 },
    ]);
    expect(items.filter(({ code }) => code === 'cutOff')).toHaveLength(650);
  });

  test('past 32 MiB of held segments, a hole becomes a gap', async () => {
    const c = connect({ size: 60_000 });
    const size = 600 * 60_000;
    function* pieces() {
      yield captureOf(c.open(), c.server(ok('x', size + 2)), lost(c.server('?')));
      for (let count = 0; count < 600; count++)
        yield captureOf(c.server('x'.repeat(60_000))).subarray(24);
    }
    expect(await outline(pieces())).toEqual(['!limitReached', `1 200 (${size + 1}) !gap`]);
  });
});
