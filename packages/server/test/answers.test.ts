import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { HttpResponse, ResponseParser } from '@x/message';
import { bytesOf, startHttpServer } from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../src/node.js';
import { ask, CARRIERS, CHUNKED, CLOSE, get, put, start, statuses, talk } from './harness.js';

function headOf(wire) {
  const parser = new ResponseParser();
  parser.feed(bytesOf(wire));
  return parser.next().head;
}

function wholeOf(wire) {
  const response = new HttpResponse();
  response.parse(wire);
  return response;
}

function warnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([message]) => message);
}

const FORBIDDEN = 'HTTP/1.1 403 No\r\nA: b\r\nContent-Length: 2\r\n\r\n';
const IN_CHUNKS =
  'HTTP/1.1 403 No\r\nA: b\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nno\r\n0\r\nC: d\r\n\r\n';
const parts = { reasonPhrase: 'No', headers: { A: 'b' }, body: 'no' };

describe.each(['handler', 'fetch'])('a status from `%s` is kept', (kind) => {
  test.each([
    ['status', () => ({ status: 403, ...parts })],
    ['statusCode', () => ({ statusCode: 403, ...parts })],
    ['an HttpResponse', () => new HttpResponse({ statusCode: 403, ...parts })],
    ['an HttpResponse that was parsed', () => wholeOf(IN_CHUNKS)],
    ['a head that is spread', () => ({ ...headOf(FORBIDDEN), body: 'no' })],
    ["a client's response", () => ({ head: headOf(FORBIDDEN), body: Readable.from(['n', 'o']) })],
    ['a Response', () => new Response('no', { status: 403, statusText: 'No', ...parts })],
  ])('in %s', async (_name, answer) => {
    const warned = warnings();
    const text = await ask('tcp', { [kind]: async () => answer() }, get('/', CLOSE));
    expect(text).toMatch(/^HTTP\/1.1 403 No\r\nA: b\r\n.*Length: 2\r\n.*\r\nno$/is);
    expect(warned()).toEqual([]);
  });
});

test('a name that the server does not know is reported once', async () => {
  const warned = warnings();
  const peer = await talk(
    'tcp',
    { handler: () => ({ stauts: 403 }), timeout: 1 },
    get() + get('/', CLOSE),
  );
  await peer.rest();
  expect(warned()).toEqual([
    expect.stringMatching(/"timeout".*"timeouts"/),
    expect.stringMatching(/"stauts".*"status"/),
  ]);
});

async function used(body) {
  for await (const _ of body);
  return { body };
}

test.each([
  ['an error', () => new Error('returned')],
  ['bytes alone', () => Uint8Array.of(1)],
  ['a stream alone', () => ReadableStream.from(['a'])],
  ['a used web stream', () => used(ReadableStream.from(['a']))],
  ['a used Node stream', () => used(Readable.from(['a']))],
  ["the request's body, once read", ({ body }) => used(body)],
])('%s as an answer gives 500', async (_name, handler) => {
  const peer = await talk('tcp', handler, `${put(1, CLOSE)}a`);
  expect(statuses(await peer.rest())).toEqual([500]);
  expect(peer.server.errors.splice(0)).toHaveLength(1);
});

test('a Response that has been sent counts as used', async () => {
  const response = new Response('once');
  const peer = await talk('tcp', { fetch: () => response }, get() + get('/', CLOSE));
  expect(statuses(await peer.rest())).toEqual([200, 500]);
  expect([response.bodyUsed, peer.server.errors.splice(0).length]).toEqual([true, 1]);
});

test.each([
  [205, { 'Content-Length': '4' }, 'Content-Length: 0\r\n'],
  [204, { 'Transfer-Encoding': 'chunked' }, ''],
  [204, { 'Content-Length': '4' }, ''],
  [304, { 'Content-Length': '4' }, 'Content-Length: 4\r\n'],
  [304, { 'Content-Length': '4', 'Transfer-Encoding': 'chunked' }, ''],
])('a %i with %j goes out with no body', async (status, headers, framing) => {
  const text = await ask('tcp', () => ({ status, headers, body: 'left' }), get('/', CLOSE));
  expect(text).toMatch(new RegExp(`^HTTP/1.1 ${status} [\\w ]+\r\n${framing}${CLOSE}\r\n$`));
});

describe.each([
  ['its own', (body) => new Response(body)],
  [
    'one that shows nothing private',
    (body) => ({
      bodyUsed: false,
      status: 200,
      url: '',
      headers: new Headers(),
      body: new Response(body).body,
    }),
  ],
])("a Response's length is sent, for %s", (_name, make) => {
  test.each(
    [
      ['GET', 'é', 2],
      ['HEAD', 'é', 2],
      ['GET', 'a'.repeat(300_000), 300_000],
      ['GET', new Uint8Array(300_000), 300_000],
      ['HEAD', new Uint8Array(3), 3],
    ].map(([method, body, length]) => ({ method, body, length })),
  )('$method, $length bytes', async ({ method, body, length }) => {
    const text = await ask(
      'tcp',
      { fetch: () => make(body) },
      get('/', CLOSE).replace('GET', method),
    );
    const [head, sent] = text.split('\r\n\r\n');
    expect(head).toContain(`Content-Length: ${length}\r\n`);
    expect(sent.length).toBe(method === 'GET' ? length : 0);
  });
});

test.each([
  ['in a new Response', (fetched) => new Response(fetched.body, fetched)],
  ['as text', async (fetched) => new Response(await fetched.text(), fetched)],
  [
    'zipped again',
    () => new Response(gzipSync('plain'), { headers: { 'Content-Encoding': 'gzip' } }),
  ],
])('a body that fetch has unzipped is labelled rightly %s', async (_name, pass) => {
  const origin = await startHttpServer((_request, response) => {
    response.setHeader('Content-Encoding', 'gzip').end(gzipSync('plain'));
  });
  const { server } = await start('tcp', { fetch: () => fetch(origin.url).then(pass) });
  expect(await (await fetch(server.url)).text()).toBe('plain');
});

test("a relayed response leaves its connection's fields behind, and keeps its trailers", async () => {
  const head = headOf(
    IN_CHUNKS.replace('A: b', 'Connection: close, A\r\nKeep-Alive: timeout=1\r\nA: b'),
  );
  const trailers = { 'Content-Length': '2', C: 'd', 'Transfer-Encoding': 'chunked' };
  const body = Object.assign(Readable.from(['no']), { trailers });
  const peer = await talk('tcp', () => ({ head, body }), get());
  await peer.sees('0\r\nC: d\r\n\r\n');
  expect(peer.text).not.toMatch(/Connection|Keep-Alive|A: b/);
});

describe.each([
  ['a lean answer', (headers, body) => ({ headers, body })],
  ['a Response', (headers, body) => new Response(body, { headers })],
])('framing fields that a client tolerated are mended in %s', (_name, make) => {
  test.each([
    [['Content-Length', '2'], ['Content-Length', '2'], /^[^,]*length: 2\r\n[^2]*no$/is],
    [['A', 'b'], ['Content-Length', '2, 02'], /^[^,]*length: 2\r\n[^2]*no$/is],
    [
      ['Content-Length', '9'],
      ['Transfer-Encoding', 'chunked'],
      /^(?!.*length).*2\r\nno\r\n0\r\n/is,
    ],
  ])('%j and %j', async (first, second, wire) => {
    expect(await ask('tcp', () => make([first, second], 'no'), get('/', CLOSE))).toMatch(wire);
  });
});

describe("a client's fault", () => {
  const multipart = 'Content-Type: multipart/form-data; boundary=b\r\n';
  const wrap = (cause) => Promise.reject(new Error('wrapped', { cause }));

  test.each([
    ['bad JSON', { handler: ({ body }) => body.json() }],
    ['bad JSON in a wrapped error', { handler: ({ body }) => body.json().catch(wrap) }],
    ['bad JSON in a Request', { fetch: (request) => request.json() }],
    ['bad JSON in a clone', { fetch: (request) => request.clone().json() }],
    ['a bad form', { fetch: (request) => request.formData() }],
  ])('%s gets 400', async (_name, options) => {
    expect(statuses(await ask('tcp', options, `${put(1, multipart + CLOSE)}{`))).toEqual([400]);
  });

  test.each([
    ["the handler's own bad JSON", { handler: () => JSON.parse('{') }],
    ['a second reading', { fetch: (request) => request.json().then(() => request.json()) }],
  ])('%s is none', async (_name, options) => {
    const peer = await talk('tcp', options, `${put(2, CLOSE)}{}`);
    expect([statuses(await peer.rest()), peer.server.errors.splice(0).length]).toEqual([[500], 1]);
  });

  test.each([
    put(1025, 'Expect: 100-continue\r\n'),
    put(2 ** 40),
    `${CHUNKED}ffff\r\n${'a'.repeat(1025)}`,
  ])('too long a body gets 413 before it has come (%#)', async (wire) => {
    const peer = await talk('tcp', ({ body }) => body.text({ maxSize: 1024 }), wire);
    await peer.sees('MessageTooLong');
    expect(statuses(peer.text)).toEqual([413]);
  });
});

describe('sendInterim', () => {
  const HINTS = { status: 103, headers: { Link: '</a.css>; rel=preload' } };

  test.each(CARRIERS)('sends 103 while the handler works, on %s', async (carrier) => {
    const handler = async ({ body, sendInterim }) => ({
      body: `${sendInterim(HINTS)} ${await body.text()}`,
    });
    const peer = await talk(carrier, handler, put(2));
    await peer.sees('HTTP/1.1 103 Early Hints\r\nLink: </a.css>; rel=preload\r\n\r\n');
    await peer.send('hi').sees('true hi');
  });

  test('sends nothing to HTTP/1.0, or into the next exchange', async () => {
    let send;
    const fetch = (_request, { sendInterim }) => {
      send ??= sendInterim;
      return new Response(`<${send(HINTS)}>`);
    };
    const wire = `GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n${get('/', CLOSE)}`;
    expect((await ask('tcp', { fetch }, wire)).match(/<\w+>| 103 /g)).toEqual([
      '<false>',
      '<false>',
    ]);
  });

  test.each([200, 101, undefined])('throws for the status %s', async (status) => {
    const peer = await talk(
      'tcp',
      ({ sendInterim }) => sendInterim({ status }) && {},
      get('/', CLOSE),
    );
    expect([statuses(await peer.rest()), peer.server.errors.splice(0).length]).toEqual([[500], 1]);
  });
});

test('fields that change between responses are sent as they now are', async () => {
  // A second of its own, so that the first of these fields are the ones that the server keeps.
  vi.setSystemTime(1e12);
  onTestFinished(() => vi.useRealTimers());
  const headers = { A: '1' };
  const list = ['1'];
  const changes = [
    () => {},
    () => Object.assign(headers, { A: '2' }),
    () => Object.assign(headers, { A: '1', B: '3' }),
    () => delete headers.A && delete headers.B,
    () => vi.setSystemTime(1e12 + 1000) && Object.assign(headers, { A: list }),
    () => list.push('4'),
  ];
  const wire = get().repeat(changes.length - 1) + get('/', CLOSE);
  const peer = await talk(
    'tcp',
    () => ({ headers: changes.shift()() ? headers : { ...headers } }),
    wire,
  );
  const seen = (await peer.rest()).match(/^[AB]: \d|:4\d GMT/gm).join(' ');
  expect(seen).toBe(
    'A: 1 :40 GMT A: 2 :40 GMT A: 1 B: 3 :40 GMT :40 GMT A: 1 :41 GMT A: 1 A: 4 :41 GMT',
  );
});

test("a Blob's length is sent where the runtime shows it", async () => {
  const isShown = Number.parseInt(process.versions.node, 10) === 20;
  const fetch = () => new Response(new Blob(['a', 'b', 'c']));
  const text = await ask('tcp', { fetch }, get('/', CLOSE));
  expect(text).toMatch(isShown ? /Length: 3\r\n.*abc$/s : /a.*b.*c(?:\r\n0\r\n\r\n)?$/s);
});

test.each([() => new Response('"a"'), () => Response.json('a')])(
  'a clone can be read before or after the original is sent (%#)',
  async (make) => {
    const responses = [make(), make()];
    const clones = responses.map((response) => response.clone());
    expect(await clones[0].text()).toBe('"a"');
    const text = await ask('tcp', { fetch: () => responses.shift() }, get() + get('/', CLOSE));
    expect([text.match(/"a"/g).length, await clones[1].text()]).toEqual([2, '"a"']);
  },
);

test.each([
  ['spaceInTarget', get('/a b?c d', CLOSE), 'a/a%20b?c%20d'],
  ['fragmentInTarget', get('/a?b#c', CLOSE), 'a/a?b'],
  ['latin1Target', get('/\xe9', CLOSE), 'a/%E9'],
  ['missingVersion', 'GET /a\r\n\r\n', 'localhost/a'],
  ['zoneInHost', get('/', CLOSE).replace(': a', ': [fe80::1%eth0]:631'), '[fe80::1]:631/'],
])('with %s a Fetch handler gets a sound URL', async (tolerance, wire, url) => {
  const options = {
    fetch: (request) => new Response(`<${request.url}>`),
    alsoTolerate: [tolerance],
  };
  expect(await ask('tcp', options, wire)).toContain(`<http://${url}>`);
});

test('alsoTolerate reaches the parser', async () => {
  const options = { handler: () => ({}), alsoTolerate: ['bareLf'] };
  expect(statuses(await ask('tcp', options, get('/', `A: b\n${CLOSE}`)))).toEqual([200]);
  await expect(serve({ ...options, port: 0, alsoTolerate: ['anything'] })).rejects.toThrow(
    'anything',
  );
});
