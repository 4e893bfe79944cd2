// Each test file has a process of its own, so the globals that these tests replace affect no other.
import { startHttpServer } from '@x/testing';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../src/node.js';

const native = { Request, Response, fetch };

async function start(fetch, overrideGlobalObjects = true) {
  const server = await serve({ port: 0, fetch, overrideGlobalObjects });
  onTestFinished(() => server.close({ timeout: 0 }));
  return server.url;
}

async function factsOf(response) {
  const headers = [...response.headers].filter(([name]) => name !== 'date');
  const { status, statusText, ok, type } = response;
  return { status, statusText, ok, type, headers, text: await response.text() };
}

let untouched;
beforeAll(async () => {
  await (await serve({ port: 0, fetch: () => new Response() })).close();
  untouched = { Request, Response, fetch };
  await (
    await serve({ port: 0, fetch: () => new Response(), overrideGlobalObjects: true })
  ).close();
});
afterAll(() => Object.assign(globalThis, native));

test('the globals are replaced only when that is asked for', () => {
  expect(untouched).toEqual(native);
  expect(Response).not.toBe(native.Response);
  expect([Request.name, Response.name, fetch.name]).toEqual(['Request', 'Response', 'fetch']);
});

const RESPONSES = [
  (Class) => new Class(),
  (Class) =>
    new Class('é', {
      status: 404,
      headers: [
        ['Set-Cookie', 'a'],
        ['Set-Cookie', 'b'],
      ],
    }),
  (Class) => new Class('a', { statusText: 'Fine', headers: { 'content-type': 'text/html' } }),
  (Class) => new Class(Uint8Array.of(97), { status: 201 }),
  (Class) => new Class('b', new Class('a', { status: 202, headers: { A: '1' } })),
  (Class) => new Class(new Class('piped').body),
  (Class) => new Class('a', { headers: { A: ['1', '2'], B: undefined } }),
  (Class) =>
    new (class extends Class {
      get status() {
        return 202;
      }
    })('a'),
  (Class) => Class.json({ a: 1 }, { status: 400 }),
  (Class) => Class.redirect('http://a.test/', 301),
  (Class) => {
    const response = new Class('changed');
    expect(response.bodyUsed).toBe(false);
    response.headers.set('A', '1');
    return response.clone();
  },
  (Class) => {
    const response = new Class('changed');
    response.headers.delete('content-type');
    return response;
  },
];

test.each(RESPONSES)(
  'a stand-in reads and is served as the real Response is (%#)',
  async (make) => {
    expect(await factsOf(make(Response))).toEqual(await factsOf(make(native.Response)));
    const urls = [
      await start(() => make(Response)),
      await start(() => make(native.Response), false),
    ];
    const [light, real] = await Promise.all(
      urls.map(async (url) => factsOf(await fetch(url, { redirect: 'manual' }))),
    );
    expect(light).toEqual(real);
  },
);

test.each([
  [() => new Response('a', { status: 99 }), RangeError],
  [() => new Response('a', { status: 204 }), TypeError],
  [() => new Response('a', { headers: { A: 'a\r\nb' } }), TypeError],
  [() => Response.json(undefined), TypeError],
])('a stand-in refuses what the real Response does (%#)', (make, type) => {
  expect(make).toThrow(type);
});

test('a body is read by the Content-Type of the moment', async () => {
  const response = new Response('a=1');
  expect(response.bodyUsed).toBe(false);
  response.headers.set('content-type', 'application/x-www-form-urlencoded');
  expect((await response.formData()).get('a')).toBe('1');
});

test('instanceof holds both ways, and for subclasses', () => {
  class Special extends Response {}
  expect(new Response()).toBeInstanceOf(native.Response);
  expect(new native.Response()).toBeInstanceOf(Response);
  expect(new native.Request('http://a.test')).toBeInstanceOf(Request);
  expect([new Special() instanceof Special, new Response() instanceof Special]).toEqual([
    true,
    false,
  ]);
});

test('a request can be changed, copied and passed to fetch', async () => {
  const echo = await startHttpServer((request, response) => {
    request.pipe(response.setHeader('Seen', request.headers.added));
  });
  const url = await start(async (request) => {
    expect(request).toBeInstanceOf(Request);
    expect(request.constructor).toBe(Request);
    if (request.method === 'GET') {
      const isCopy = request.headers.has('copy');
      request.headers.set('copy', '1');
      return isCopy ? new Response('copied') : new Response((await fetch(request)).body);
    }
    expect(await request.clone().text()).toBe('hi');
    request.headers.set('added', 'yes');
    const { method, headers, body } = new Request(request);
    return fetch(echo.url, { method, headers, body, duplex: 'half' });
  });
  const response = await fetch(url, { method: 'PUT', body: 'hi' });
  expect([response.headers.get('seen'), await response.text()]).toEqual(['yes', 'hi']);
  expect(await (await fetch(url)).text()).toBe('copied');
});

test('a stand-in passes on an abort, and blames the client for bad JSON', async () => {
  let copy;
  const url = await start((request) => {
    if (request.method === 'PUT') return request.json();
    copy = new Request(request);
    return new Response(new ReadableStream());
  });
  expect((await fetch(url, { method: 'PUT', body: '{' })).status).toBe(400);
  await (await fetch(url)).body.cancel();
  await vi.waitUntil(() => copy.signal.aborted, { timeout: 10_000, interval: 2 });
});

test('the URL is in the form that a real Request would give it', async () => {
  const { connect } = await import('node:net');
  const seen = [];
  const { port } = new URL(await start((request) => seen.push(request.url) && new Response()));
  const targets = ['/a', '/a/../b', '/a/%2E%2e/b', '/a\\b', '/{a}?"\'', '/a/.', '//b?'];
  const pairs = ['a.test', 'A.test:80', '0x7f.1'].flatMap((host) =>
    targets.map((to) => [host, to]),
  );
  connect(port, '127.0.0.1')
    .resume()
    .end(pairs.map(([host, to]) => `GET ${to} HTTP/1.1\r\nHost: ${host}\r\n\r\n`).join(''));
  await vi.waitUntil(() => seen.length === pairs.length, { timeout: 10_000 });
  expect(seen).toEqual(pairs.map(([host, to]) => new URL(`http://${host}${to}`).href));
});
