// Every package here has its own copy of each dependency, so every value that crosses is foreign.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { root } from '../../../scripts/workspace.js';
import {
  bytesOf,
  createStreamPair,
  readAll,
  startHttpProxy,
  startTcpServer,
  textOf,
} from '../../../testing/src/index.js';
import { installNestedCopies } from '../../src/nested-copies.js';
import { PUBLIC_ENTRIES } from '../../src/packages.js';

const scratch = mkdtempSync(join(tmpdir(), 'h1kit-copies-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** The entries of a new install, by their path, as in `x['client/node']`. */
function install(name) {
  installNestedCopies(join(scratch, name), inject('packed'));
  const require = createRequire(join(scratch, name, 'index.js'));
  return Object.fromEntries(
    PUBLIC_ENTRIES.map(({ path, specifier }) => [path, require(specifier)]),
  );
}

const x = install('first');
/** For values that go from one copy of a package to another copy of the same. */
const other = install('second');

const FIELDS = [
  ['Host', 'a'],
  ['X-Tag', '1'],
  ['x-tag', 'caf\xe9'],
];
const LINES = 'Host: a\r\nX-Tag: 1\r\nx-tag: caf\xe9\r\n';
const GET = bytesOf(`GET /a HTTP/1.1\r\n${LINES}\r\n`);
const tagsOf = (headers) => headers.getAll('x-tag');
const TAGS = ['1', 'caf\xe9'];

function headOf(parser, bytes) {
  parser.feed(bytes);
  return parser.next().head;
}

async function serve(options) {
  const server = await x['server/node'].serve({ port: 0, ...options });
  onTestFinished(() => server.close({ timeout: 1 }));
  return server;
}

function createClient(options = {}, entry = x['client/node']) {
  const client = entry.createClient({ proxy: false, ...options });
  onTestFinished(() => client.close({ timeout: 1 }));
  return client;
}

test('the copies are distinct', () => {
  const classes = [x.headers, x.message, x['server-head'], other.headers].map(
    (entry) => entry.MessageHeaders,
  );
  expect(new Set(classes).size).toBe(4);
  expect(new x.message.HttpRequest().target).not.toBeInstanceOf(x.uri.Uri);
});

describe.each([
  ['made by hand', () => new other.headers.MessageHeaders(FIELDS)],
  ['of a parsed head', () => headOf(new other.message.RequestParser(), GET).headers],
  ['of a Head', () => other['server-head'].Head.parse(GET).allHeaders()],
])('headers %s', (_name, make) => {
  test('make other headers', () => {
    expect([...new x.headers.MessageHeaders(make())]).toEqual(FIELDS);
    expect([...x.headers.MessageHeaders.from(make())]).toEqual(FIELDS);
  });

  test('go into whole messages, as an argument or by assignment', () => {
    const { HttpRequest, HttpResponse } = x.message;
    expect(new HttpRequest({ target: '/a', headers: make() }).generate()).toEqual(GET);
    const request = Object.assign(new HttpRequest({ target: '/a' }), { headers: make() });
    expect(request.generate()).toEqual(GET);
    expect(request.toFetch().headers.get('x-tag')).toBe(TAGS.join(', '));
    const response = Object.assign(new HttpResponse(), { headers: make() });
    const target = new Uint8Array(200);
    expect(textOf(target.subarray(0, response.generateInto(target)))).toContain(LINES);
  });

  test('are written as trailers', () => {
    const trailers = make();
    trailers.delete('host');
    const expected = '0\r\nX-Tag: 1\r\nx-tag: caf\xe9\r\n\r\n';
    expect(textOf(x.message.encodeLastChunk(trailers))).toBe(expected);
    const response = new x.message.HttpResponse({ headers: { 'Transfer-Encoding': 'chunked' } });
    expect(textOf(Object.assign(response, { trailers }).generate())).toContain(expected);
  });

  test('say how a body is coded', async () => {
    const { decodeBody, decodeStream, decodeText } = x['message/coding'];
    const headers = make();
    headers.set('Content-Encoding', 'gzip');
    headers.set('Content-Type', 'text/plain; charset=utf-16le');
    const body = gzipSync(Buffer.from('hi', 'utf16le'));
    expect(decodeText(headers, await decodeBody(headers, body))).toBe('hi');
    expect(await readAll(decodeStream(headers, new Blob([body]).stream()))).toBe('h\0i\0');
  });

  test('are sent by a connection, a proxy handshake and a WebSocket answer', () => {
    const head = { method: 'GET', rawTarget: '/a', headers: make() };
    expect(new x.connection.ClientConnection().send({ type: 'head', head })).toEqual(GET);

    const headers = make();
    headers.delete('host');
    const handshake = new x.proxy.ConnectHandshake({ host: 'a', port: 1, headers });
    expect(textOf(handshake.request())).toContain('X-Tag: 1\r\nx-tag: caf\xe9\r\n');
    const upgrade = { accept: 'a', protocols: [], extensions: [] };
    for (const { acceptWebSocket } of [x['server-head'], x.server]) {
      expect(tagsOf(acceptWebSocket(upgrade, { headers }).headers)).toEqual(TAGS);
    }
  });

  test('go from the client to the server and back, with trailers', async () => {
    const trailers = make();
    trailers.delete('host');
    const { url } = await serve({
      async handler({ head, body }) {
        const text = await body.text();
        return { headers: head.forwardableHeaders(), body: text, trailers: body.trailers };
      },
    });
    const sent = { headers: make(), body: new Blob(['hi']).stream(), trailers };
    const { head, body } = await createClient().request(url, sent);
    expect([tagsOf(head.headers), await body.text(), tagsOf(body.trailers)]).toEqual([
      TAGS,
      'hi',
      TAGS,
    ]);
    const fetched = await createClient().fetch(url, { headers: make() });
    expect(fetched.headers.get('x-tag')).toBe(TAGS.join(', '));
  });
});

describe.each([
  ['a parser', () => new other.message.RequestParser()],
  ['a connection', () => new other.connection.ServerConnection()],
])('a head from %s', (_name, create) => {
  test('becomes a Head', () => {
    const head = x['server-head'].Head.from(headOf(create(), GET));
    expect([head.host, head.path, head.keepAlive]).toEqual(['a', '/a', true]);
    for (const headers of [head.headers(), head.allHeaders(), head.forwardableHeaders()]) {
      expect(tagsOf(headers)).toEqual(TAGS);
    }
  });

  test('is sent on by a connection, and copied to a whole message', () => {
    const head = headOf(create(), GET);
    expect(new x.connection.ClientConnection().send({ type: 'head', head })).toEqual(GET);
    const { method, rawTarget: target, headers } = head;
    expect(new x.message.HttpRequest({ method, target, headers }).generate()).toEqual(GET);
  });
});

describe('a URI', () => {
  const uri = other.uri.Uri.parse('http://a/b/c?d');

  test('is compared and resolved by another', () => {
    expect(x.uri.Uri.parse('HTTP://a/b/c?d').equals(uri)).toBe(true);
    expect(`${x.uri.Uri.parse('http://z/').resolve(uri)}`).toBe('http://a/b/c?d');
    expect(`${uri.resolve(x.uri.Uri.parse('../e'))}`).toBe('http://a/e');
  });

  test("is a request's target", () => {
    const request = new x.message.HttpRequest({ target: uri });
    expect(request.rawTarget).toBe('http://a/b/c?d');
    request.target = x['server-head'].Head.parse('GET http://a/e HTTP/1.0\r\n\r\n').target.uri;
    expect(other.uri.Uri.parse('http://a/e').equals(request.target)).toBe(true);
  });
});

describe('a body', () => {
  const echo = ({ body }) => ({ status: 201, headers: { 'X-Tag': '1' }, body });

  test.each([
    ['a lean handler', (client, url) => ({ handler: ({ body }) => client.request(url, { body }) })],
    ['a Fetch handler', (client, url) => ({ fetch: (request) => client.fetch(url, request) })],
  ])('is relayed both ways by %s', async (_name, relayTo) => {
    const origin = await serve({ handler: echo });
    const front = await serve(relayTo(createClient({}, other['client/node']), origin.url));
    const text = 'a'.repeat(300_000);
    const response = await createClient().fetch(front.url, { method: 'POST', body: text });
    expect([response.status, response.headers.get('x-tag')]).toEqual([201, '1']);
    expect(await response.text()).toBe(text);
  });

  test('is no longer said to be coded once the client has decoded it', async () => {
    const coded = { headers: { 'Content-Encoding': 'gzip' }, body: gzipSync('hi') };
    const origin = await serve({ handler: () => coded });
    const client = createClient();
    const front = await serve({ fetch: () => client.fetch(origin.url) });
    const { head, body } = await client.request(front.url);
    expect([head.headers.get('content-encoding'), await body.text()]).toEqual([undefined, 'hi']);
    const whole = await x.message.HttpResponse.fromFetch(await client.fetch(origin.url));
    expect([whole.headers.get('content-encoding'), textOf(whole.body)]).toEqual([undefined, 'hi']);
  });

  test('is refused once it has been read', async () => {
    const { url } = await serve({ handler: echo });
    const { body } = await createClient().request(url, { body: 'hi' });
    await body.text();
    const again = createClient({}, other['client/node']).request(url, { body });
    await expect(again).rejects.toThrow(TypeError);
  });

  test('comes in a whole message that a handler returns', async () => {
    const answer = new x.message.HttpResponse({ statusCode: 403, headers: FIELDS, body: 'no' });
    const { url } = await serve({ handler: () => answer });
    const { head, body } = await createClient().request(url);
    expect([head.statusCode, tagsOf(head.headers), await body.text()]).toEqual([403, TAGS, 'no']);
  });

  test('crosses a pair of streams', async () => {
    function connect() {
      const [near, far] = createStreamPair();
      x.server.serveConnection(far, { handler: echo });
      return near;
    }
    const { body } = await createClient({ connect }, x.client).request('http://a/', { body: 'hi' });
    expect(await body.text()).toBe('hi');
  });

  test('crosses a proxy', async () => {
    const [origin, proxy] = await Promise.all([serve({ handler: echo }), startHttpProxy()]);
    const { body } = await createClient({ proxy: proxy.url }).request(origin.url, { body: 'hi' });
    expect(await body.text()).toBe('hi');
  });
});

describe('an error', () => {
  const classes = Object.entries(x).flatMap(([path, entry]) =>
    Object.keys(entry)
      .filter((name) => entry[name]?.prototype instanceof Error)
      .map((name) => [name, path]),
  );

  test.each(classes)('%s of %s matches itself in every entry, and no other class', (name, path) => {
    const error = new other[path][name]('Incomplete', 'A message');
    const matches = classes.filter(([name, path]) => error instanceof x[path][name]);
    expect(matches).toEqual(classes.filter(([candidate]) => candidate === name));
  });

  test('from a bad target is a 400 to the server', async () => {
    const onBadRequest = vi.fn();
    const { url } = await serve({ onBadRequest, handler: () => ({}) });
    const socket = await x['transport/node'].dial({ host: '127.0.0.1', port: +new URL(url).port });
    socket.write('GET http://[/ HTTP/1.1\r\nHost: a\r\n\r\n');
    expect(await readAll(socket)).toMatch(/^HTTP\/1.1 400 /);
    expect(onBadRequest).toHaveBeenCalledWith(expect.any(x.server.HttpError));
  });

  test('of a handshake that a handler lets through is a 400', async () => {
    const wire = 'GET / HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n';
    const { url } = await serve({
      handler: () => other['server-head'].Head.parse(wire).websocketUpgrade(),
    });
    expect((await createClient().request(url)).head.statusCode).toBe(400);
  });

  test('in a response reaches the caller with its code and tolerance', async () => {
    const { url } = await startTcpServer((socket) =>
      socket.once('data', () => socket.end('HTTP/1.1 200 OK\n\n')),
    );
    const expected = { code: 'BareLineFeed', tolerance: 'bareLf' };
    const error = await createClient()
      .request(url)
      .catch((error) => error);
    expect(error).toBeInstanceOf(x.headers.HttpError);
    expect(error).toMatchObject(expected);
    await expect(createClient().fetch(url)).rejects.toMatchObject(expected);
  });

  test.each([
    ['HTTP/1.1 407 No\r\nContent-Length: 0\r\n\r\n', 'ProxyUnauthorized'],
    ['SSH-2.0\r\n', 'ProxyConnect'],
  ])('from a proxy that says %j is a ProxyError', async (reply, code) => {
    const { url } = await startTcpServer((socket) => socket.once('data', () => socket.end(reply)));
    const error = await createClient({ proxy: url })
      .request('https://a.test/')
      .catch((e) => e);
    expect(error).toBeInstanceOf(x.proxy.ProxyError);
    expect(error.code).toBe(code);
  });

  test('in a file is an item of its inspection', async () => {
    const items = [];
    const wire = bytesOf('PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: -1\r\n\r\n');
    for await (const item of x.inspect.inspect(wire)) items.push(item);
    expect(JSON.stringify(items)).toContain('InvalidContentLength');
  });
});

test('the command inspects a capture', () => {
  const h1 = join(scratch, 'first/node_modules/@x/cli/dist/h1.js');
  const capture = join(root, 'samples/captures/request-chromium-websocket.http');
  const output = execFileSync(process.execPath, [h1, 'inspect', '--json', capture]);
  expect(JSON.parse(output).method).toBe('GET');
});
