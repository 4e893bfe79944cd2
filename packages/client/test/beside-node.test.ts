// One table of scenarios on `client.fetch` and on Node's `fetch`. A scenario gives the same outcome
// on both, or names the row of docs/client.md that explains the difference.
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { bytesOf, readAll, textOf } from '@x/testing';
import { expect, test } from 'vitest';
import { OK, onSockets, pause, startEcho, startScripted, until } from './clients.js';

const MANUAL = readFileSync(new URL('../../../docs/client.md', import.meta.url), 'utf8');
const HALF = OK.slice(0, -1);
const reason = new RangeError('stop');
const withStatus = (status) => OK.replace('200 OK', status);
const coded = (coding, bytes) =>
  `HTTP/1.1 200 OK\r\nContent-Encoding: ${coding}\r\nContent-Length: ${bytes.length}\r\n\r\n${textOf(bytes)}`;

/** A scenario in which the server sends `wire` and stays. */
const getting = (wire, use) => async (fetch) => use(await fetch((await startScripted(wire)).url));

/** The status and text that come of `wire`, after which the server closes. */
const reading = (wire, init?) => async (fetch) => {
  const { url } = await startScripted((socket) => void socket.end(wire, 'latin1'));
  const response = await fetch(url, init);
  return [response.status, response.statusText, await response.text()];
};

/** One thing that the server saw of a request. */
const sending =
  (init, pick, path = '/') =>
  async (fetch) =>
    pick(await (await fetch((await startEcho()).url + path, init())).json());

/** A scenario in which `use` is given a response and what aborts it. */
const aborting = (wire, use) => async (fetch) => {
  const controller = new AbortController();
  const response = await fetch((await startScripted(wire)).url, { signal: controller.signal });
  return use(response, () => controller.abort(reason));
};

async function outcomeOf(scenario, fetch) {
  try {
    return await scenario(fetch);
  } catch (error) {
    return error.name;
  }
}

const post = (body, more?) => ({ method: 'POST', body, duplex: 'half', ...more });
const bodyOf = ({ body }) => body;

test.each([
  ['a body that runs until close', reading('HTTP/1.0 200 Fine\r\n\r\nall'), [200, 'Fine', 'all']],
  ['no reason phrase', reading(withStatus('200')), [200, '', 'ok']],
  ['interim responses', reading(`HTTP/1.1 103 Hints\r\n\r\n${OK}`), [200, 'OK', 'ok']],
  ['a status of 999', reading(withStatus('999 X')), [999, 'X', 'ok']],
  ['a close with no answer', reading(''), 'TypeError'],
  ['a body that is cut off', reading(HALF), 'TypeError'],
  ['two lengths', reading(withStatus('200 OK\r\nContent-Length: 3')), 'TypeError'],
  [
    'an unasked 101',
    reading('HTTP/1.1 101 X\r\nUpgrade: a\r\nConnection: upgrade\r\n\r\n'),
    'TypeError',
  ],
  [
    'brotli over gzip',
    reading(coded('gzip, br', brotliCompressSync(gzipSync('a')))),
    [200, 'OK', 'a'],
  ],
  ['an unknown coding', reading(coded('other', bytesOf('a'))), [200, 'OK', 'a']],
  ['a damaged coding', reading(coded('gzip', bytesOf('not gzip'))), 'TypeError'],
  ['HEAD with a coding', reading(coded('gzip', bytesOf('')), { method: 'HEAD' }), [200, 'OK', '']],
  ['a redirect with no Location', reading(withStatus('302 X')), [302, 'X', 'ok']],
  ['a redirect to ftp', reading(withStatus('302 X\r\nLocation: ftp://127.0.0.1/')), 'TypeError'],
  [
    'a redirect in manual mode',
    reading(withStatus('302 X\r\nLocation: /'), { redirect: 'manual' }),
    [302, 'X', 'ok'],
  ],
  [
    'a redirect in error mode',
    reading(withStatus('302 X\r\nLocation: /'), { redirect: 'error' }),
    'TypeError',
  ],
  [
    'the fields of a decoded body',
    getting(coded('gzip', gzipSync('')), ({ headers }) => [...headers.values()]),
    ['gzip', '20'],
  ],
  [
    'a second read',
    getting(OK, (response) => response.text().then(() => response.text())),
    'TypeError',
  ],
  [
    'a clone after a read',
    getting(OK, (response) => response.text().then(() => response.clone())),
    'TypeError',
  ],
  ['bad JSON', getting(OK, (response) => response.json()), 'SyntaxError'],
  [
    'bodyUsed after a cancel',
    getting(HALF, (response) => response.body.cancel().then(() => response.bodyUsed)),
    true,
  ],
  [
    'a BYOB reader',
    getting(OK, async ({ body }) => {
      const reader = body.getReader({ mode: 'byob' });
      const read = () => reader.read(new Uint8Array(1));
      return [await read(), await read(), await read()].map(
        ({ done, value }) => done || textOf(value),
      );
    }),
    ['o', 'k', true],
  ],
  [
    'an abort, to a waiting reader',
    aborting(HALF, async ({ body }, abort) => {
      const reader = body.getReader();
      await reader.read();
      const waiting = reader.read();
      abort();
      return waiting;
    }),
    'RangeError',
  ],
  [
    'an abort, to `closed`',
    aborting(HALF, ({ body }, abort) => {
      const { closed } = body.getReader();
      abort();
      return closed;
    }),
    'RangeError',
  ],
  [
    'an abort after the last read',
    aborting(OK, async (response, abort) => {
      const text = await response.text();
      abort();
      return text;
    }),
    'ok',
  ],
  ['a signal that has aborted', reading(OK, { signal: AbortSignal.abort() }), 'AbortError'],
  [
    'a signal that times out',
    async (fetch) => fetch((await startScripted(() => {})).url, { signal: AbortSignal.timeout(5) }),
    'TimeoutError',
  ],
  ['a signal that is none', reading(OK, { signal: {} }), 'TypeError'],
  [
    'a method in lower case',
    sending(
      () => ({ method: 'put' }),
      ({ method }) => method,
    ),
    'PUT',
  ],
  [
    'a fragment and a space',
    sending(
      () => null,
      ({ url }) => url,
      '/a b?c#d',
    ),
    '/a%20b?c',
  ],
  [
    'a field given twice',
    sending(
      () => ({
        headers: [
          ['a', '1'],
          ['A', '2'],
        ],
      }),
      ({ headers }) => headers.a,
    ),
    '1, 2',
  ],
  ['a field beyond Latin-1', reading(OK, { headers: { a: '€' } }), 'TypeError'],
  [
    'a length that is wrong',
    sending(() => post('a', { headers: { 'Content-Length': '5' } }), bodyOf),
    'TypeError',
  ],
  ['a lone surrogate', sending(() => post('\ud800'), bodyOf), '\ufffd'],
  ['a number for a body', sending(() => post(5), bodyOf), '5'],
  ['a Node stream', sending(() => post(Readable.from([bytesOf('a')])), bodyOf), 'a'],
  [
    'a stream that fails',
    sending(() => post(new ReadableStream({ pull: (c) => c.error(reason) })), bodyOf),
    'TypeError',
  ],
  [
    'a stream and a 307',
    sending(() => post(new Blob(['a']).stream()), bodyOf, '/307?/'),
    'TypeError',
  ],
  ['a relative URL', (fetch) => fetch('/a'), 'TypeError'],
  ['no URL', (fetch) => fetch(), 'TypeError'],
  ['CONNECT', reading(OK, { method: 'CONNECT' }), 'TypeError'],
])('both agree on %s', async (_, scenario, outcome) => {
  expect(await outcomeOf(scenario, fetch), "Node's").toEqual(outcome);
  expect(await outcomeOf(scenario, onSockets().fetch)).toEqual(outcome);
});

test.each([
  ['URLs', 'data:', async (fetch) => (await fetch('data:,a')).text(), 'a', 'TypeError'],
  [
    'Browser policy',
    'TRACE',
    sending(
      () => ({ method: 'TRACE' }),
      ({ method }) => method,
    ),
    'TypeError',
    'TRACE',
  ],
  [
    'Browser policy',
    'a 407 from the origin',
    reading(withStatus('407 X')),
    'TypeError',
    [407, 'X', 'ok'],
  ],
  [
    'Browser policy',
    'a referrer',
    sending(
      () => ({ referrer: 'http://a.test/' }),
      ({ headers }) => headers.referer,
    ),
    'http://a.test/',
    undefined,
  ],
  [
    'Request fields',
    'Host',
    sending(
      () => ({ headers: { host: 'a' } }),
      ({ headers }) => headers.host === 'a',
    ),
    false,
    true,
  ],
  [
    'Request fields',
    'an undefined value',
    sending(
      () => ({ headers: { a: undefined } }),
      ({ headers }) => headers.a,
    ),
    'undefined',
    undefined,
  ],
  [
    'Request fields',
    'the defaults',
    sending(
      () => null,
      ({ headers }) => headers['accept-language'],
    ),
    '*',
    undefined,
  ],
  [
    '`integrity`',
    'a right hash',
    reading(OK, { integrity: 'sha256-Jok2eyBcFs4y7UIAlCuLix4mLfxw2byfvHfElpmk8d8=' }),
    [200, 'OK', 'ok'],
    'TypeError',
  ],
  [
    'Request bodies',
    'no duplex',
    sending(() => ({ method: 'POST', body: new Blob(['a']).stream() }), bodyOf),
    'TypeError',
    'a',
  ],
  [
    'Redirects',
    'two Locations',
    async (fetch) => {
      const { url } = await startScripted((_socket, _turn, head) =>
        head.startsWith('GET / ') ? withStatus('302 X\r\nLocation: /a\r\nLocation: /b') : OK,
      );
      return (await fetch(url)).status;
    },
    200,
    'TypeError',
  ],
  [
    '`Response`',
    'a change of headers',
    getting(OK, ({ headers }) => headers.set('a', 'b') ?? 'changed'),
    'TypeError',
    'changed',
  ],
  [
    'Compression',
    'gzip that is cut off',
    reading(coded('gzip', gzipSync('a').subarray(0, -4))),
    [200, 'OK', 'a'],
    'TypeError',
  ],
])('the manual explains, under %s, %s', async (topic, _, scenario, theirs, ours) => {
  expect(await outcomeOf(scenario, fetch), "Node's").toEqual(theirs);
  expect(await outcomeOf(scenario, onSockets().fetch)).toEqual(ours);
  expect(MANUAL).toContain(`\n| ${topic} |`);
});

// Node's own fetch does not keep these rules in every version.
test('an abort gives its reason to the upload, to a later read and to a clone', async () => {
  const { url } = await startScripted(HALF);
  const controller = new AbortController();
  const heard = [];
  const body = new ReadableStream({ cancel: (why) => void heard.push(why) });
  const response = await onSockets().fetch(url, post(body, { signal: controller.signal }));
  const copy = response.clone();
  await pause(1);
  controller.abort(reason);
  await expect(response.text()).rejects.toBe(reason);
  await expect(readAll(copy.body)).rejects.toBe(reason);
  await until(() => heard[0] === reason);
});
