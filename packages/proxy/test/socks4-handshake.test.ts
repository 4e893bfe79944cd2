import { bytesOf, createStreamPair, splitsOf, textOf } from '@x/testing';
import { expect, test } from 'vitest';
import { openTunnel, Socks4Handshake } from '../src/index.js';
import { failureOf, feedAll } from './outcome.js';

const start = (options = {}) => new Socks4Handshake({ host: 'a.test', port: 443, ...options });
const OPEN = '\0\x5a\0\0\0\0\0\0';

test.each([
  ['127.0.0.1', '\x7f\0\0\x01kim\0'],
  ['bücher.test', '\0\0\0\x01kim\0xn--bcher-kva.test\0'],
  ['[::1]', '\0\0\0\x01kim\0::1\0'],
  ['0.0.0.9', '\0\0\0\x01kim\x000.0.0.9\0'],
])('asks for %s, and sends no password', (host, tail) => {
  const auth = { username: 'kim', password: 'hunter2' };
  expect(textOf(start({ host, auth }).request())).toBe(`\x04\x01\x01\xbb${tail}`);
});

test('opens after eight bytes, however they are split', () => {
  for (const pieces of splitsOf(bytesOf(`${OPEN}220 mail`))) {
    const handshake = start();
    expect([feedAll(handshake, pieces).rest, handshake.bytesConsumed]).toEqual(['220 mail', 8]);
  }
});

test.each([
  ['\0\x5b', 'ProxyConnect', 'reply 91', 91],
  ['\0\x5d', 'ProxyUnauthorized', 'identd', 93],
  ['HTTP/1.1 400', 'ProxyConnect', 'not SOCKS4'],
  ['\0\x5a\0', 'ProxyConnect', 'closed the connection'],
])('fails on %j', async (reply, code, words, socksReply = undefined) => {
  const error = await failureOf(() => feedAll(start(), [bytesOf(reply)]));
  expect(error).toMatchObject({ code, socksReply, message: expect.stringContaining(words) });
});

test.each([{ auth: { username: 'a\0b' } }, { host: 'a'.repeat(256) }])(
  'is not written for %j',
  async (options) => {
    expect((await failureOf(() => start(options))).code).toBe('ProxyConfig');
  },
);

test.each([
  ['socks4', '\x7f\0\0\x01\0'],
  ['socks', '\x7f\0\0\x01\0'],
  ['socks4a', '\0\0\0\x01\0a.test\0'],
])('%s:// decides who resolves the name', async (scheme, tail) => {
  const [near, far] = createStreamPair();
  far.writable.getWriter().write(bytesOf(OPEN));
  const sent = far.readable.getReader().read();
  await openTunnel(near, {
    proxy: `${scheme}://p.test`,
    host: 'a.test',
    port: 22,
    resolve: () => '127.0.0.1',
  });
  expect(textOf((await sent).value)).toBe(`\x04\x01\0\x16${tail}`);
});

test('socks4:// has no way to name an IPv6 address', async () => {
  const options = { proxy: 'socks4://p.test', host: '::1', port: 22 };
  await expect(openTunnel(createStreamPair()[0], options)).rejects.toThrow('use SOCKS5');
});
