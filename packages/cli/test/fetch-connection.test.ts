import {
  bytesOf,
  closedPort,
  localhostCertificate,
  readAll,
  splitsOf,
  startHttpProxy,
  startHttpServer,
  startSocksProxy,
} from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WireLog } from '../src/fetch/wire-log.js';
import { fetch, screen, startRecorder, tempFile } from './in-process.js';

const tls = await localhostCertificate();
const auth = { username: 'alice', password: 'secret' };
const withLogin = (url) => url.replace('//', '//alice:secret@');

test('verifies a certificate, unless -k is given', async () => {
  const { url } = await startRecorder({ tls });
  expect(await fetch(url)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--cacert'),
  });
  expect((await fetch(url, '--cacert', tempFile(tls.cert))).stdout).toBe('ok');
  expect((await fetch(url, '-k')).stdout).toBe('ok');
});

test('says when a server does not speak TLS', async () => {
  const { url } = await startRecorder();
  expect((await fetch(url.replace('http', 'https'))).stderr).toContain('does not speak TLS');
});

test('takes its proxy from -x, and from the environment otherwise', async () => {
  const { url } = await startRecorder();
  const [ambient, named] = [await startHttpProxy(), await startHttpProxy()];
  vi.stubEnv('http_proxy', ambient.url);
  onTestFinished(() => vi.unstubAllEnvs());
  await fetch(`${url}/a`);
  await fetch(`${url}/b`, '-x', `127.0.0.1:${named.port}`);
  expect((await fetch(`${url}/c`, '-x', '')).stdout).toBe('ok');
  const asked = [ambient, named].map(({ requests }) => requests.map((each) => each.url));
  expect(asked).toEqual([[`${url}/a`], [`${url}/b`]]);
});

describe('the proxy flags', () => {
  test.each([
    [['--noproxy', '127.0.0.1'], []],
    [['--noproxy', '*'], []],
    [['--noproxy', 'other.test'], ['GET']],
    [['-p'], ['CONNECT']],
  ])('%j make the proxy see %j', async (flags, methods) => {
    const [{ url }, proxy] = [await startRecorder(), await startHttpProxy({ auth })];
    const result = await fetch(
      url,
      '-x',
      proxy.url,
      '-U',
      'alice:s%65cret',
      '--proxy-header',
      'A: b',
      ...flags,
    );
    expect(result).toEqual({ status: 0, stdout: 'ok', stderr: '' });
    expect(proxy.requests.map(({ method, headers }) => [method, headers.a])).toEqual(
      methods.map((method) => [method, 'b']),
    );
  });

  test('the last one that names a proxy wins', async () => {
    const [{ port }, socks, http] = [
      await startRecorder(),
      await startSocksProxy({ auth }),
      await startHttpProxy(),
    ];
    const flags = [
      ['-x', http.url],
      ['--socks5-hostname', `127.0.0.1:${socks.port}`],
    ];
    for (const order of [flags, flags.toReversed()]) {
      expect(
        (await fetch(`origin.test:${port}`, '-U', 'alice:secret', ...order.flat())).stdout,
      ).toBe('ok');
    }
    expect([socks.targets, http.requests.length]).toEqual([[`origin.test:${port}`], 1]);
  });

  test.each([
    [[], ['Basic', 'Digest'], 0],
    [['--proxy-basic'], ['Basic'], 1],
    [['--proxy-digest'], [undefined, 'Digest'], 0],
    [['--proxy-anyauth'], [undefined, 'Digest'], 0],
  ])('%j send %j to a proxy that wants Digest', async (flags, schemes, status) => {
    const seen = [];
    const proxy = await startHttpServer(async (request, response) => {
      seen.push([request.headers['proxy-authorization']?.split(' ')[0], await readAll(request)]);
      if (seen.at(-1)[0] !== 'Digest')
        response.writeHead(407, { 'Proxy-Authenticate': 'Digest realm="r", nonce="n"' });
      response.end('text');
    });
    const result = await fetch(
      '-v',
      'origin.test',
      '-d',
      'a',
      '-x',
      proxy.url,
      '-U',
      'alice:secret',
      ...flags,
    );
    expect([result.status, seen]).toEqual([status, schemes.map((scheme) => [scheme, 'a'])]);
    expect(result.stderr.match(/^> POST /gm)).toHaveLength(schemes.length);
    expect(result.stderr).not.toMatch(new RegExp(`alice|secret|response=|${btoa('alice:secret')}`));
  });

  test("an https proxy's certificate has flags of its own", async () => {
    const [{ url }, proxy] = [await startRecorder(), await startHttpProxy({ tls })];
    const statuses = [];
    for (const flags of [['-k'], ['--proxy-insecure'], ['--proxy-cacert', tempFile(tls.cert)]]) {
      statuses.push((await fetch(url, '-x', proxy.url, ...flags)).status);
    }
    expect(statuses).toEqual([1, 0, 0]);
  });

  test('--proxy-pac follows the list in a file', async () => {
    const [{ url }, proxy] = [await startRecorder(), await startHttpProxy()];
    const list = `PROXY 127.0.0.1:${await closedPort()}; PROXY 127.0.0.1:${proxy.port}`;
    const file = tempFile(`function FindProxyForURL() { return '${list}'; }`);
    expect((await fetch(url, '--proxy-pac', file)).stdout).toBe('ok');
    expect(proxy.requests).toHaveLength(1);
    expect((await fetch(url, '--proxy-pac', tempFile('{'))).status).toBe(2);
  });
});

describe('-v', () => {
  test.each([
    [startHttpProxy, /^> CONNECT .*> Proxy-Authorization: \[redacted]\n.*< HTTP\/1.1 200 OK\n<\n/s],
    [startSocksProxy, /^> SOCKS5 05 02 00 02\n< SOCKS5 05 02\n> SOCKS5 01 \[redacted]\n/],
  ])('shows the handshake and what goes through the tunnel (%#)', async (start, handshake) => {
    const { url } = await startRecorder({ tls });
    const proxy = withLogin((await start({ auth })).url);
    const { stdout, stderr } = await fetch('-kv', withLogin(url), '-x', proxy, '-d', 'secret');
    expect([stdout, stderr]).toEqual(['ok', expect.stringMatching(handshake)]);
    expect(stderr).toMatch(
      /> POST \/ HTTP\/1.1\n.*> Authorization: \[redacted]\n.*< content-length/s,
    );
    expect(stderr).toContain('> [6 bytes of body]\n< [2 bytes of body]\n');
    expect(stderr).not.toMatch(new RegExp(`secret|73 65 63|${btoa('alice:secret')}`));
  });

  test.each([
    [
      'http',
      'received',
      'HTTP/1.1 100 \r\n\r\nHTTP/1.1 200 \x1b\r\nSet-Cookie: a\r\n bc\r\nVary: Cookie, A\r\n\r\nx\r\n',
      '< HTTP/1.1 100 \n<\n< HTTP/1.1 200 \\x1b\n< Set-Cookie: [redacted]\n<  **\n< Vary: Cookie, A\n<\n< [3 bytes of body]\n',
    ],
    [
      'http',
      'received',
      'HTTP/1.1 302 \nLocation: //a:b@c\r\nA: b\rSet-Cookie: c\r\nSet-Cookie : cu',
      '< HTTP/1.1 302 \\n\n< Location: //[redacted]@c\n< A: b\\rSet-Cookie: *\n< Set-Cookie : **\n',
    ],
    [
      'socks5',
      'sent',
      '\x05\x01\x02\x01\x02ab\x03\x05\x01c\x05',
      '> SOCKS5 05 01 02\n> SOCKS5 01 [redacted]\n> SOCKS5 05\n',
    ],
    [
      'socks4',
      'sent',
      '\x04\x01\0P\x7f\0\0\x01me\0',
      '> SOCKS4 04 01 00 50 7f 00 00 01 [redacted] 00\n',
    ],
    [
      'socks4',
      'sent',
      '\x04\x01\0P\0\0\0\x01me\0a\0',
      '> SOCKS4 04 01 00 50 00 00 00 01 [redacted] 00 61 00\n',
    ],
    ['socks5', 'sent', '\x05\x01\x00\x05', '> SOCKS5 05 01 00\n> SOCKS5 05\n'],
  ])('shows %s %s %j the same at every split', (protocol, direction, wire, shown) => {
    for (const pieces of splitsOf(bytesOf(wire))) {
      const { output, text } = screen(false);
      const log = new WireLog(output);
      for (const bytes of pieces) log.add({ protocol, direction, bytes });
      log.end();
      expect(text()).toBe(shown);
    }
  });
});

test('-v masks the login that the second SOCKS5 proxy of a list is sent', () => {
  const { output, text } = screen(false);
  const log = new WireLog(output);
  for (const piece of ['\x05\x02\0\x02', '\x05\x02\0\x02', '\x01\x01a\x01b']) {
    log.add({ protocol: 'socks5', direction: 'sent', bytes: bytesOf(piece) });
  }
  expect(text()).toBe(`${'> SOCKS5 05 02 00 02\n'.repeat(2)}> SOCKS5 01 [redacted]\n`);
});
