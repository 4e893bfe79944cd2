import { appendFileSync } from 'node:fs';
import { startHttpServer } from '@x/testing';
import { describe, expect, test } from 'vitest';
import { bin, utf8 } from './h1.js';
import { fetch, run, startRaw, startRecorder, tempFile } from './in-process.js';
import { h1 } from './inspect.js';

const FORM = 'application/x-www-form-urlencoded';
const LONG = `${'abcdefgh'.repeat(125)}\r\n`.repeat(8500);

const fetchWithInput = (input, ...args) => h1(['fetch', ...args], input);

test('sends a plain GET to a URL with no scheme', async () => {
  const { port, seen } = await startRecorder();
  const host = `127.0.0.1:${port}`;
  expect(await fetch(`${host}/a?b#c`)).toEqual({ status: 0, stdout: 'ok', stderr: '' });
  const headers = { host, 'user-agent': 'h1kit', accept: '*/*' };
  expect(seen).toEqual([{ method: 'GET', url: '/a?b', headers, body: '' }]);
});

test('adds, repeats, empties and drops fields', async () => {
  const { url, seen } = await startRecorder();
  const file = tempFile('A: 2\r\n\nB: é\n');
  const fields = ['A: 1', `@${file}`, 'C;', 'accept:', 'User-Agent: ', 'Host: h', 'Authorization:'];
  await fetch(url.replace('//', '//a:b@'), ...fields.flatMap((field) => ['-H', field]));
  expect(seen[0].headers).toEqual({ a: '1, 2', b: utf8('é'), c: '', host: 'h' });
});

describe('a body', () => {
  test('is joined in order, and only --data takes line ends out of a file', async () => {
    const { url, seen } = await startRecorder();
    const file = `@${tempFile(Buffer.from('x\r\n\xff\n', 'latin1'))}`;
    await fetch(url, '-d', 'é\n', '--data-binary', file, '-d', file);
    expect(seen[0]).toMatchObject({
      method: 'POST',
      headers: { 'content-type': FORM, 'content-length': '12' },
      body: `${utf8('é')}\n&x\r\n\xff\n&x\xff`,
    });
  });

  test.each([
    [['-d', ''], 'POST', { 'content-length': '0' }],
    [['-d', 'a', '-XPUT', '-H', 'content-type: b'], 'PUT', { 'content-type': 'b' }],
    [['-d', 'a', '-H', 'Transfer-Encoding: chunked'], 'POST', { 'transfer-encoding': 'chunked' }],
    [['-d', 'a', '-H', 'Content-Length:'], 'POST', { 'transfer-encoding': 'chunked' }],
  ])('is sent for %j', async (args, method, headers) => {
    const { url, seen } = await startRecorder();
    expect((await fetch(url, ...args)).status).toBe(0);
    expect(seen).toMatchObject([{ method, headers, body: args[1] }]);
  });

  test.each([
    ['--data-binary', LONG],
    ['--data', LONG.replaceAll('\r\n', '')],
  ])('from a long file has a length, and is sent again on 307, with %s', async (flag, body) => {
    const { url, seen } = await startRecorder();
    await fetch(`${url}/307?/`, '-L', flag, `@${tempFile(LONG)}`);
    const sent = seen.map((each) => [each.headers['content-length'], each.body === body]);
    expect(sent).toEqual(Array(2).fill([String(body.length), true]));
  });

  test('from a file that changes is an error', async () => {
    const file = tempFile(LONG);
    const { server, url } = await startHttpServer(() => {});
    server.on('checkContinue', (request, response) => {
      if (request.url === '/') response.writeHead(307, { location: '/again' }).end();
      else response.writeContinue();
      appendFileSync(file, 'more');
      request.resume();
    });
    const result = await fetch(url, '-LH', 'Expect: 100-continue', '--data-binary', `@${file}`);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('changed while') });
  });

  test('that the server answers and does not take gets a warning', async () => {
    const { url } = await startRaw('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
    expect(await fetch(url, '-d', 'a', '-H', 'Expect: 100-continue')).toEqual({
      status: 0,
      stdout: 'ok',
      stderr: expect.stringContaining('did not take the whole body'),
    });
  });

  test('from a pipe has a length if it is short, and is chunked and sent once if long', async () => {
    const { url, seen } = await startRecorder();
    await fetchWithInput('a=1\n', url, '-d', '@-');
    expect(seen[0]).toMatchObject({ headers: { 'content-length': '3' }, body: 'a=1' });
    const long = fetchWithInput(LONG, `${url}/307?/`, '-L', '--data-binary', '@-');
    expect(await long).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('cannot be sent twice'),
    });
    expect([seen[1].headers['transfer-encoding'], seen[1].body === LONG]).toEqual([
      'chunked',
      true,
    ]);
  });
});

describe('a redirect', () => {
  test.each([
    [301, [], 'GET', ''],
    [302, [], 'GET', ''],
    [303, [], 'GET', ''],
    [307, [], 'POST', 'a'],
    [308, [], 'POST', 'a'],
    [302, ['-X', 'PUT'], 'PUT', ''],
  ])('%i with %j leads to %s %j', async (status, args, method, body) => {
    const { url, seen } = await startRecorder();
    await fetch(`${url}/${status}?/next`, '-L', '-d', 'a', ...args);
    expect(seen[1]).toMatchObject({ url: '/next', method, body });
    expect(seen[1].headers['content-type']).toBe(body ? FORM : undefined);
  });

  test('is not followed without -L', async () => {
    const { url, seen } = await startRecorder();
    expect([(await fetch(`${url}/302?/`)).status, seen.length]).toEqual([0, 1]);
  });

  test('takes credentials only to the same origin', async () => {
    const [first, other] = [await startRecorder(), await startRecorder()];
    const start = `${first.url.replace('//', '//a:b@')}/302?${first.url}/302?${other.url}/`;
    await fetch(start, '-L', '-H', 'Cookie: c', '-H', 'X: y');
    expect(first.seen[1].headers).toMatchObject({ authorization: 'Basic YTpi', cookie: 'c' });
    expect(Object.keys(other.seen[0].headers)).toEqual(['host', 'x', 'user-agent', 'accept']);
  });

  test.each([
    ['/again', '50 came before it'],
    ['file:///nowhere', 'not an http or https URL'],
  ])('to %s ends in an error', async (location, text) => {
    const { url } = await startHttpServer((_, reply) => reply.writeHead(302, { location }).end());
    expect(await fetch(url, '-L')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(text),
    });
  });
});

test.each([
  [['-H', 'Bearer secret'], 'Give --header as'],
  [['-H', 'A: secret\r\nB: c'], 'The value of A holds a line end'],
  [['-H', 'Host:'], 'Host cannot be dropped'],
  [['-H', 'Content-Length: 3', '-d', 'a'], 'which is 1'],
  [['-H', 'Transfer-Encoding: gzip'], 'must end in chunked'],
  [['-X', 'http://a:secret@127.0.0.1'], 'use --proxy'],
  [['-x', 'ftp://a:secret@127.0.0.1'], 'The proxy must start with'],
  [['-U', 'secret'], 'as USER:PASSWORD'],
  [['--proxy-header', 'secret'], 'Give --header as'],
  [['--proxy-pac', 'missing'], 'Cannot read missing'],
  [['--proxy-pac', bin, '--socks4', 'a:secret@127.0.0.1'], 'cannot be used with'],
  [['-ua:secret'], "unknown option '-u'"],
  [['--user=a:secret'], "unknown option '--user'"],
  [['-d', '@missing'], 'Cannot read missing: no such file'],
  [['-d', '@-', '-H', '@-'], 'only once'],
  [['-I', '-d', 'a'], 'cannot be used with'],
  [['-m', 'soon'], 'Give a number of seconds'],
  [['--cacert', bin], 'holds no PEM certificate'],
  [['--tolerate', 'bareLF'], 'any of utf8Target'],
])('exits with 2, sends nothing and shows no secret for %j', async (args, text) => {
  const { url, sockets } = await startRecorder();
  const { status, stderr } = await fetch(url, ...args);
  expect([status, stderr, sockets.length]).toEqual([2, expect.stringContaining(text), 0]);
  expect(stderr).not.toContain('secret');
});

test.each([
  [['fetch', 'ftp://a:secret@127.0.0.1']],
  [['fetch', 'a:secret@[']],
  [['fetch', '']],
  [['http://a:secret@127.0.0.1']],
])('does not quote the password of %j', async (args) => {
  const { status, stderr } = await run(args);
  expect([status, stderr]).toEqual([2, expect.not.stringContaining('secret')]);
});
