import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { entry, har, harFields, record } from './archive-files.js';
import { captureOf, connect } from './packets.js';
import { CHUNKED, get, lineOf, ok, outline, piecesOf, read } from './read.js';

const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
const RECORDS = [
  record('warcinfo', 'software: test\r\n'),
  record('request', get('/a')),
  record('response', ok('one')),
];
const EXCHANGE = ['1 GET /a', '1 200 "one"'];

describe('WARC', () => {
  test('gives each message with its record, time and URL, in any pieces', async () => {
    const items = await read(join(...RECORDS));
    expect(items.map(lineOf)).toEqual(EXCHANGE);
    expect(items[1]).toMatchObject({
      record: 3,
      time: Date.UTC(2024, 4, 6, 7, 8, 9),
      url: 'http://a.test/a',
    });
    expect(await read(piecesOf(join(...RECORDS), 1))).toEqual(items);
  });

  test('pairs records by their IDs, in either order and far apart', async () => {
    const file = join(
      record('request', get('/a', 'HEAD'), { 'WARC-Record-ID': '<urn:1>' }),
      record('response', ok('two'), {
        'WARC-Record-ID': '<urn:2>',
        'WARC-Target-URI': 'http://a.test/b',
      }),
      record('request', get('/b'), { 'WARC-Concurrent-To': '<urn:2>' }),
      record('response', ok('', 5), { 'WARC-Concurrent-To': '<urn:1>' }),
    );
    expect(await outline(file)).toEqual(['1 HEAD /a', '2 200 "two"', '2 GET /b', '1 200']);
  });

  test('pairs a response with the request after it, each time that a URL is fetched', async () => {
    const pair = (id: number) => [
      record('response', ok('one'), { 'WARC-Record-ID': `<urn:${id}>` }),
      record('request', get('/a'), { 'WARC-Concurrent-To': `<urn:${id}>` }),
    ];
    const items = await read(join(pair(0)[1], ...pair(1), ...pair(2)));
    expect(items.map(({ exchange }) => exchange)).toEqual([1, 2, 2, 3, 3]);
  });

  const GZIP = 'HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: 23\r\n\r\n';
  test.each([
    ['chunks', 'response', `${CHUNKED}3\r\none\r\n0\r\n\r\n`, ['1 200 "one"']],
    [
      'an interim response',
      'response',
      `HTTP/1.1 100 Continue\r\n\r\n${ok('one')}`,
      ['1 100', '1 200 "one"'],
    ],
    [
      'a body with no length',
      'response',
      'HTTP/1.0 200 OK\r\n\r\nWARC/1.1\r\n',
      ['1 200 "WARC/1.1\r\n"'],
    ],
    [
      'a body that is a message',
      'response',
      ok('HTTP/1.1 204 \r\n\r\n'),
      ['1 200 "HTTP/1.1 204 \r\n\r\n"'],
    ],
    ['a short body', 'response', ok('on', 3), ['1 200 "on" !cutOff']],
    ['a long body', 'response', ok('one', 2), ['1 200 "one" !staleLength']],
    ['a body out of its chunks', 'response', `${CHUNKED}<p>`, ['1 200 "<p>" !bodyDechunked']],
    ['a decoded body', 'response', `${GZIP}one`, ['1 200 "one" !bodyDecoded']],
    ['HTTP/2', 'response', 'HTTP/2 200\r\nserver: a\r\n\r\none', ['1 200 "one" !notWireBytes']],
    ['a head alone', 'response', ok('', 3), ['1 200 !bodyLeftOut']],
    ['no blank line', 'request', get('/a').slice(0, -2), ['1 GET /a !missingBlankLine']],
    ['a revisit', 'revisit', ok('', 3), ['1 200 !bodyLeftOut']],
    ['no HTTP', 'response', 'Hello\n', ['!notHttp']],
  ])('reads a block with %s', async (_, type, block, expected) => {
    expect(await outline(record(type, block))).toEqual(expected);
  });

  test('marks a body that the crawler says is truncated', async () => {
    const file = record('response', 'HTTP/1.0 200 OK\r\n\r\non', { 'WARC-Truncated': 'length' });
    expect(await outline(file)).toEqual(['1 200 "on" !cutOff']);
  });

  test('counts the records that hold no HTTP', async () => {
    const dns = record('response', 'a.test. 60 IN A 192.0.2.1', {
      'WARC-Target-URI': 'dns:a.test',
    });
    const items = await read(
      join(record('resource', 'a'), dns, record('resource', 'b'), ...RECORDS),
    );
    expect(items.slice(2)).toMatchObject([
      { code: 'skipped', record: 1, message: expect.stringMatching(/^2 resource records/) },
      { code: 'skipped', record: 2, message: expect.stringMatching(/^1 response record/) },
    ]);
  });

  test.each([
    [{ 'Content-Length': 2 }, /4 bytes that are part of no record/],
    [{ 'Content-Length': '-1' }, /no sound Content-Length/],
    [{ Long: 'x'.repeat(2 ** 20) }, /fields cannot be read/],
  ])('reports a damaged record once, and goes on with the next (%#)', async (fields, words) => {
    const items = await read(join(record('metadata', 'abcdef', fields), ...RECORDS));
    expect(items.map(lineOf)).toEqual(['error DamagedFile', ...EXCHANGE]);
    expect(items[0]).toMatchObject({ record: 1, message: expect.stringMatching(words) });
  });

  test('gives what there is of a record that is cut off', async () => {
    const file = join(...RECORDS).subarray(0, -5);
    expect(await outline(file)).toEqual(['1 GET /a', '1 200 "on" !cutOff', 'error DamagedFile']);
  });
});

describe('gzip', () => {
  const c = connect();
  test.each([
    ['a WARC, record by record', join(...RECORDS.map((one) => gzipSync(one)), Buffer.alloc(9))],
    ['a capture', gzipSync(captureOf(c.client(get('/a')), c.server(ok('one'))))],
    ['wire bytes, twice', gzipSync(gzipSync(get('/a') + ok('one')))],
  ])('around %s', async (_, file) => {
    expect(await outline(file)).toEqual(EXCHANGE);
    expect(await outline(piecesOf(file, 1))).toEqual(EXCHANGE);
  });

  test('gives a body that is far larger than the file', async () => {
    const file = gzipSync(record('response', ok('x'.repeat(2 ** 20))));
    expect(await outline(file)).toEqual([`1 200 (${2 ** 20})`]);
  });

  const sound = gzipSync(join(...RECORDS));
  test.each([
    [sound.subarray(0, -3), 'is cut off'],
    [join(sound.subarray(0, -8), Buffer.alloc(8)), 'is damaged: incorrect data check'],
    [join(sound, Buffer.from('junk')), 'is damaged: incorrect header check'],
  ])('gives what comes before damage, and names that (%#)', async (file, words) => {
    const items = await read(file);
    expect(items.map(lineOf)).toEqual([...EXCHANGE, 'error DamagedFile']);
    expect(items[2].message).toBe(`The gzip data ${words}`);
  });
});

describe('HAR', () => {
  const one = (...parts: Parameters<typeof entry>) => read(har(entry(...parts)));
  const lines = async (...parts: Parameters<typeof entry>) =>
    (await one(...parts)).map((item) => lineOf(item).replace(' !notWireBytes', ''));

  test('gives each request and response, as not wire bytes', async () => {
    const time = Date.UTC(2024, 4, 6, 5, 8, 9);
    const items = await read(`\ufeff${har(entry({ url: 'https://a.test:8443?q=%7e#top' }))}`);
    expect(items.map(lineOf)).toEqual(['1 GET /?q=%7e !notWireBytes', '1 200 "one" !notWireBytes']);
    expect(items).toMatchObject([
      { record: 1, time, headers: [['Host', 'a.test:8443']] },
      { time: time + 30 },
    ]);
  });

  test.each([
    ['h2', '2'],
    ['http/2.0', '2'],
    ['HTTP/3', '3'],
    ['h3-29', '3'],
    ['http/1.0', '1.0'],
    ['', '1.1'],
  ])('takes the version %j as %s', async (httpVersion, version) => {
    const headers = harFields({ ':authority': 'a.test', ':method': 'GET', accept: '*/*' });
    expect(await one({ httpVersion, headers }, { httpVersion, statusText: '' })).toMatchObject([
      {
        version,
        headers: [
          ['host', 'a.test'],
          ['accept', '*/*'],
        ],
      },
      { version, statusCode: 200, tolerated: [] },
    ]);
  });

  test('splits a value at its line ends, under its own name', async () => {
    const [, response] = await one(
      {},
      { headers: harFields({ 'Set-Cookie': 'a=1\nHost: b', Age: 3 }) },
    );
    expect(response.headers).toEqual([
      ['Set-Cookie', 'a=1'],
      ['Set-Cookie', 'Host: b'],
      ['Age', '3'],
    ]);
  });

  test.each([
    [{ content: { text: 'b25l', encoding: 'base64' } }, '1 200 "one"'],
    [{ content: { text: '%', encoding: 'base64' } }, '1 200 "%" !bodyAsText'],
    [{ content: { size: 3 } }, '1 200 !bodyLeftOut'],
    [{ content: { size: 0 } }, '1 200'],
    [
      { headers: harFields({ 'Content-Encoding': 'br', 'Content-Length': 9 }) },
      '1 200 "one" !bodyDecoded',
    ],
  ])('reads the body of %j', async (response, expected) => {
    expect((await lines({}, response))[1]).toBe(expected);
  });

  test('reads a posted text, or a form that is given as parameters', async () => {
    const mimeType = 'application/x-www-form-urlencoded';
    const posted = async (postData: object) => (await lines({ method: 'POST', postData }))[0];
    expect(await posted({ text: 'é' })).toBe('1 POST /a "é"');
    expect(await posted({ mimeType, params: harFields({ a: 'b c' }) })).toBe('1 POST /a "a=b+c"');
    expect(await posted({ params: harFields({ file: '' }) })).toBe('1 POST /a !bodyLeftOut');
  });

  test('reports all else that an entry holds', async () => {
    const [failed] = await one({}, { status: 0, _error: 'net::ERR_FAILED' });
    expect(failed.warnings[1]).toMatchObject({
      code: 'noResponse',
      message: expect.stringContaining('ERR_FAILED'),
    });
    expect(await lines({ url: 'data:text/plain,a' })).toEqual(['!skipped']);
    expect((await lines({ url: 'wss://a.test/a' }, {}, { _webSocketMessages: [{}] }))[2]).toBe(
      '!skipped',
    );
  });

  test('goes on after a bad entry, and pairs a response with its bad request', async () => {
    const items = await read(har(null, entry({ method: 'G T\n' }), entry()));
    expect(items.map(({ type, record }) => `${record} ${type}`)).toEqual([
      '1 error',
      '2 error',
      '2 response',
      '3 request',
      '3 response',
    ]);
  });

  test.each([
    [har(entry()).slice(0, -9), /not valid JSON/],
    ['{"log":{"entries":[secret]}}', /^The HAR file is not valid JSON( at character \d+)?$/],
    ['{"log":{}}', /no list named log.entries/],
  ])('refuses a damaged file (%#)', async (file, words) => {
    expect(await read(file)).toMatchObject([
      { code: 'DamagedFile', message: expect.stringMatching(words) },
    ]);
  });

  test('refuses more than 256 MiB', async () => {
    const file = [Buffer.from('{"log":{'), ...Array(256).fill(Buffer.alloc(2 ** 20, ' '))];
    expect(await read(file)).toMatchObject([
      { code: 'LimitExceeded', message: 'The HAR file is larger than 256 MiB' },
    ]);
  });
});

test('redact hides a credential in every one of these formats', async () => {
  const request = get('/a', 'GET', 'Authorization: Bearer s3cret\r\n');
  const url = 'http://me:s3cret@a.test/';
  const files = [
    captureOf(connect({ size: 50 }).client(request + request.replace('Bearer', 'Bearer\0\r'))),
    record('request', request, { 'WARC-Target-URI': url }),
    har(entry({ url, headers: harFields({ cookie: 'a=s3cret' }) })),
  ];
  const shown = async (file: Buffer | string, redact: boolean) =>
    JSON.stringify(await read(file, { redact }), (_, value) =>
      value instanceof Uint8Array ? Buffer.from(value).toString() : value,
    );
  for (const file of files) {
    expect(await shown(file, false)).toContain('s3cret');
    expect(await shown(file, true)).not.toContain('s3cret');
  }
});
