// One table of scenarios on our server and on node:http. docs/server.md gives the reason for each
// difference, in a row that starts with the scenario's name.
import { readFileSync } from 'node:fs';
import net from 'node:net';
import { text as textOf } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { readResponses } from '@x/message';
import { bytesOf, startHttpServer } from '@x/testing';
import { expect, test } from 'vitest';
import { CHUNKED, CLOSE, get, peerOn, put, start } from './harness.js';

const MANUAL = readFileSync(new URL('../../../docs/server.md', import.meta.url), 'utf8');
const LAST = get('/', CLOSE);
const EXPECT = 'Expect: 100-continue\r\n';
const to = (path, wire) => wire.replace('/', path);

async function* pieces(isFailing) {
  yield* ['a', 'b'];
  await new Promise((resolve) => setTimeout(resolve, 5));
  if (isFailing) throw new Error('failed');
}

/** One application, as both servers can run it. */
const ROUTES = {
  '/': () => ({ body: 'ok' }),
  '/echo': async ({ read }) => ({ body: await read() }),
  '/field': ({ field }) => ({ body: field('a') }),
  '/trailer': async ({ read, trailer }) => ({ body: `${await read()} ${trailer('a')}` }),
  '/stream': () => ({ body: pieces() }),
  '/failing': () => ({ body: pieces(true) }),
  '/short': () => ({ headers: { 'Content-Length': '3' }, body: pieces() }),
  '/close': () => ({ headers: { Connection: 'close' }, body: 'bye' }),
  '/slow': () => new Promise((resolve) => setTimeout(resolve, 20, { body: 'slow' })),
  '/hints': ({ hint }) => hint('</a>; rel=preload') && { body: 'page' },
  '/204': () => ({ status: 204, body: 'left' }),
  '/205': () => ({ status: 205, body: 'left' }),
  '/304': () => ({ status: 304, body: 'left' }),
  '/401': () => ({ status: 401, body: 'who' }),
};

const routeOf = (target) => ROUTES[target.replace(/^http:\/\/\w+/, '')] ?? ROUTES['/'];

async function startOurs() {
  const handler = ({ head, body, sendInterim }) =>
    routeOf(head.rawTarget)({
      read: () => body.text(),
      field: (name) => head.allHeaders().get(name),
      trailer: (name) => body.trailers.get(name),
      hint: (Link) => sendInterim({ status: 103, headers: { Link } }),
    });
  return (await start('tcp', { handler, onError() {} })).server;
}

function startNode() {
  return startHttpServer(async (request, response) => {
    try {
      const {
        status = 200,
        headers = {},
        body,
      } = await routeOf(request.url)({
        read: () => textOf(request),
        field: (name) => request.headers[name],
        trailer: (name) => request.trailers[name],
        hint: (link) => response.writeEarlyHints({ link }) ?? true,
      });
      response.statusCode = status;
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
      if (typeof body === 'string') response.end(body);
      else await pipeline(body, response);
    } catch {
      response.destroy();
    }
  });
}

/** Each response as its status, and the body of a 2xx; `cut` for one that is not whole. */
async function outcomeOf({ port }, wire, { ends }) {
  const peer = peerOn(net.connect({ port, host: '127.0.0.1', allowHalfOpen: true })).send(wire);
  if (ends) peer.socket.end();
  const received = bytesOf(await peer.rest());
  const seen = [];
  try {
    const requestMethod = wire.startsWith('HEAD') ? 'HEAD' : 'GET';
    for await (const { statusCode, body } of readResponses(received, { requestMethod })) {
      seen.push(`${statusCode} ${statusCode < 400 ? Buffer.from(body) : ''}`.trim());
    }
  } catch {
    seen.push('cut');
  }
  return seen.join(', ');
}

/** The name, the wire, our outcome, and that of node:http if it differs. */
const SCENARIOS = [
  ['two requests', get() + LAST, '200 ok, 200 ok'],
  ['answers in order', get('/slow') + LAST, '200 slow, 200 ok'],
  ['a sized body', `${to('/echo', put(2))}hi${LAST}`, '200 hi, 200 ok'],
  [
    'chunks and a trailer',
    `${to('/trailer', CHUNKED)}1;x\r\nh\r\n1\r\ni\r\n0\r\nA: b\r\n\r\n${LAST}`,
    '200 hi b, 200 ok',
  ],
  ['an unread body', `${put(2)}hi${LAST}`, '200 ok, 200 ok'],
  ['a stray CRLF', `${to('/echo', put(2))}hi\r\n${LAST}`, '200 hi, 200 ok'],
  ['a repeated field', get('/field', `A: 1\r\nA: 2\r\n${CLOSE}`), '200 1, 2'],
  ['an absolute target', get('http://a/401', CLOSE), '401'],
  ['OPTIONS *', LAST.replace('GET /', 'OPTIONS *'), '200 ok'],
  ['HEAD', to('/stream', LAST).replace('GET', 'HEAD'), '200'],
  ['HTTP/1.0', 'GET /stream HTTP/1.0\r\n\r\n', '200 ab'],
  ['a stream', get('/stream') + LAST, '200 ab, 200 ok'],
  ['a stream that fails', get('/failing') + LAST, 'cut'],
  ['a response that says close', get('/close') + LAST, '200 bye'],
  ['a 204 and a 304 with a body', get('/204') + get('/304') + LAST, '204, 304, 200 ok'],
  ['early hints', get('/hints', CLOSE), '103, 200 page'],
  ['an offer to upgrade', get('/', 'Upgrade: x\r\nConnection: upgrade, close\r\n'), '200 ok'],
  ['no Host', 'GET / HTTP/1.1\r\nConnection: close\r\n\r\n', '400'],
  ['a bad request line', 'GET\r\n\r\n', '400'],
  ['a bare LF', get('/', 'A: b\nC: d\r\n'), '400'],
  ['a folded field', get('/', 'A: b\r\n c\r\n'), '400'],
  ['both framing fields', put(1, 'Transfer-Encoding: chunked\r\n'), '400'],
  ['a bad chunk', `${to('/echo', CHUNKED)}z\r\n`, '400'],
  ['a body that is cut off', `${to('/echo', put(5))}ab`, '400', undefined, { ends: true }],
  ['too many bytes of fields', get('/', `A: ${'a'.repeat(70_000)}\r\n`), '431'],
  [
    'A handler refuses a request that expects 100',
    `${to('/401', put(2, EXPECT + CLOSE))}`,
    '401',
    '100, 401',
  ],
  ['Another expectation', get('/', `Expect: more\r\n${CLOSE}`), '200 ok', '417'],
  ['A half-close before the answer', get('/slow'), '200 slow', '', { ends: true }],
  ['A body in a 205', get('/205', CLOSE), '205', '205 left'],
  ['A stream short of its Content-Length', get('/short') + LAST, 'cut', '200 abH, cut'],
  ['Two Host fields', get('/', `Host: b\r\n${CLOSE}`), '400', '200 ok'],
  ['A Host that differs from the target', get('http://b/', CLOSE), '400', '200 ok'],
  [
    'A transfer coding beside chunked',
    `${CHUNKED.replace('chunked', 'gzip, chunked')}0\r\n\r\n${LAST}`,
    '501',
    '200 ok, 200 ok',
  ],
  ['An unknown method', LAST.replace('GET', 'BREW'), '200 ok', '400'],
  ['Too long a target', get(`/${'a'.repeat(20_000)}`), '414', '431'],
  ['Another major version', LAST.replace('1.1', '2.0'), '505', '200 ok'],
].map(([name, wire, ours, node = ours, how = {}]) => ({ name, wire, ours, node, how }));

test.each(SCENARIOS)('$name', async ({ name, wire, ours, node, how }) => {
  const servers = [await startOurs(), await startNode()];
  expect(await Promise.all(servers.map((server) => outcomeOf(server, wire, how)))).toEqual([
    ours,
    node,
  ]);
  expect(MANUAL.includes(`\n| ${name} |`)).toBe(ours !== node);
});
