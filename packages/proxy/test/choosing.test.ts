import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readProxyUrl } from '../src/choose/proxy-url.js';
import { proxyFor } from '../src/index.js';
import { dump, failureOf } from './outcome.js';

const cases = readFileSync(
  new URL('../../../samples/cases/no-proxy.jsonl', import.meta.url),
  'utf8',
)
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe('proxyFor', () => {
  test.each(cases)('$url in $env', ({ env, url, proxy }) => {
    expect(proxyFor(url, env)?.href ?? null).toBe(proxy);
  });

  test.each([
    ['a.test.', 'http://a.test', true],
    ['A.TEST', 'ws://a.test', true],
    ['bücher.test', 'http://xn--bcher-kva.test', true],
    ['*:8080', 'http://a.test:8080', true],
    ['*:8080', 'http://a.test', false],
    ['[::1]:8080', 'http://[::1]:8080', true],
    ['[::1]:8080', 'http://[::1]:8081', false],
    ['0:0:0:0:0:0:0:1', 'http://[::1]', true],
    ['172.16.0.0/12', 'http://172.31.255.255', true],
    ['172.16.0.0/12', 'http://172.32.0.0', false],
    ['10.0.0.0/8:80', 'http://10.0.0.1', true],
    ['10.0.0.0/8', 'http://[::ffff:10.0.0.1]', true],
    ['0.0.0.0/0', 'http://10.0.0.1', true],
    ['0.0.0.0/0', 'http://[::1]', false],
    ['0.0.0.0/0', 'http://a.test', false],
    ['10.0.0.1/33,10.0.0.1/,10.0.0.1/x', 'http://10.0.0.1', false],
    ['0.1', 'http://10.0.0.1', false],
    [', . *. a.test/8', 'http://a.test.', false],
    ['localhost', 'http://127.0.0.1', false],
  ])('no_proxy=%s and %s: direct is %s', (list, url, isDirect) => {
    expect(proxyFor(url, { all_proxy: 'p.test', NO_PROXY: list }) === undefined).toBe(isDirect);
  });

  test.each([
    [{ http_proxy: ' u:p@p.test:1 ' }, 'http://u:p@p.test:1/'],
    [{ http_proxy: 'localhost:1' }, 'http://localhost:1/'],
    [{ http_proxy: '[::1]:1' }, 'http://[::1]:1/'],
    [{ http_proxy: '', HTTP_PROXY: 'p.test' }, 'http://p.test/'],
    [{ all_proxy: 'q.test', HTTP_PROXY: 'p.test' }, 'http://p.test/'],
    [{ http_proxy: 'p.test', REQUEST_METHOD: 'GET' }, 'http://p.test/'],
    [{ http_proxy: 'p.test', no_proxy: 'b.test', NO_PROXY: '*' }, 'http://p.test/'],
  ])('reads %j', (env, proxy) => {
    expect(proxyFor(new URL('http://a.test'), env).href).toBe(proxy);
  });

  test('ignores HTTP_PROXY under CGI where names have no case', () => {
    const get = (variables, name) => variables[name.toUpperCase()];
    const env = new Proxy({ HTTP_PROXY: 'p.test', REQUEST_METHOD: 'GET' }, { get });
    expect(proxyFor('http://a.test', env)).toBeUndefined();
  });

  test('has no proxy for other schemes', () => {
    expect(proxyFor('file:///a', { all_proxy: 'p.test' })).toBeUndefined();
  });

  test.each([
    'ftp://u:hunter2@p.test',
    'http://u:hunter2@',
    'http://u:hunter2@p.test:99999',
    'http://u:hunter2@p.test:0',
    'http://u:hunter2#@p.test',
    'http://u:12/hunter2@p.test',
    'http://u:hunter2%ff@p.test',
    'http://u%3A:hunter2@p.test',
    'socks5://u:hunter2@a%20b',
    'socks5://',
  ])('names the variable but not the password in %s', async (HTTP_PROXY) => {
    const error = await failureOf(() => proxyFor('http://a.test', { HTTP_PROXY }));
    expect(error.code).toBe('ProxyConfig');
    expect(error.message).toMatch(/^HTTP_PROXY |colon/);
    expect(dump(error)).not.toContain('hunter2');
  });

  test("keeps a bad target's password out of the error", async () => {
    expect(dump(await failureOf(() => proxyFor('http://u:hunter2@', {})))).not.toContain('hunter2');
  });
});

test.each([
  ['p.test', { kind: 'http', host: 'p.test', port: 80, auth: undefined }],
  ['HTTPS://[::1]', { kind: 'https', host: '::1', port: 443 }],
  ['socks5://Bücher.test', { kind: 'socks5', host: 'xn--bcher-kva.test', port: 1080 }],
  ['socks5h://a%3A:%40+%@p:9', { auth: { username: 'a:', password: '@+%' }, port: 9 }],
  ['http://test:123%C2%A3@p', { auth: { username: 'test', password: '123£' } }],
  ['http://token@p', { auth: { username: 'token', password: '' } }],
])('a proxy URL is read: %s', (url, endpoint) => {
  expect(readProxyUrl(url)).toMatchObject(endpoint);
});

test.each([
  ['http://office\\kim:p\\w@p', { host: 'p', auth: { username: 'office\\kim', password: 'p\\w' } }],
  ['kim@office:p@w:%zz@p:1', { host: 'p', auth: { username: 'kim@office', password: 'p@w:%zz' } }],
  ['http://p:1/path?a#b', { name: 'http://p:1' }],
  ['http:/p:1', { name: 'http://p:1' }],
  ['socks://p/', { name: 'socks4://p:1080' }],
])('%s is read as people mean it', (url, endpoint) => {
  expect(readProxyUrl(url)).toMatchObject(endpoint);
});

test.each([
  ['"http://u:hunter2@p:1"', 'quotes'],
  ['http://u:hunter2/@p', '%2F'],
  ['http://u:hunter2@:1', 'no host'],
  ['http://u:hunter2@p:65536', 'port'],
  ['http://u:hunter2', 'port'],
  ['p:1:u:hunter2', 'user:password@host:port'],
  ['http=p:1;https=p:2', 'Windows'],
  ['http://p:1,http://q:2', 'one URL'],
  ['http://p :1', 'white space'],
  ['http://::1:3128', 'brackets'],
  ['http://[fe80::1%25eth0]:1', 'zone'],
  ['http://<proxy>:1', 'neither a name nor an address'],
  ['http://p/proxy.pac', 'createPacResolver'],
  ['pac+http://p/config', 'createPacResolver'],
  ['socks5h://localhost/run/socks', 'Unix socket'],
])('the error for %s names the cause', async (url, words) => {
  const error = await failureOf(() => readProxyUrl(url));
  expect(error).toMatchObject({ code: 'ProxyConfig', message: expect.stringContaining(words) });
  expect(dump(error)).not.toContain('hunter2');
});
