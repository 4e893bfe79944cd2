import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { closedPort, readAll, startHttpProxy, startHttpServer, startTcpServer } from '@x/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../src/node.js';
import { readScript } from '../src/pac/source.js';
import { createPacResolver } from '../src/pac.js';
import { dump, failureOf } from './outcome.js';

const scriptOf = (body) => `function FindProxyForURL(url, host) { ${body} }`;
const NAMES = { 'in.test': ['::1', '10.1.2.3'], 'six.test': ['2001:db8::1'] };
const resolve = async (name) => NAMES[name] ?? Promise.reject(new Error('no such name'));

// Each resolver is a thread, so most tests share one, which runs the code in the query of the URL.
const shared = await createPacResolver(
  `var mine = myIpAddress(), RealDate = Date;
  Date = function () { return new RealDate('2026-03-13T22:30:15Z'); };
  ${scriptOf(`return url.includes('?') ? eval(decodeURIComponent(url.split('?')[1])) : 'PROXY ' + encodeURIComponent(url + ' ' + host);`)}`,
  { resolve, myIpAddress: '192.0.2.7', maxMemory: 16 * 2 ** 20, timeout: 20_000 },
);
const run = (code) => shared(`http://a.test/?${encodeURIComponent(code)}`);
const textOf = ([proxy]) => decodeURIComponent(proxy.slice('http://'.length));
const evaluate = async (code) =>
  JSON.parse(textOf(await run(`'PROXY ' + encodeURIComponent(JSON.stringify(${code}))`)));

test.each([
  ['"DIRECT"', [undefined]],
  ['null', [undefined]],
  ['"PROXY a:1;  proxy [::1]:2 ;DIRECT;"', ['http://a:1', 'http://[::1]:2', undefined]],
  ['"HTTPS a; HTTP b; QUIC c"', ['https://a', 'http://b']],
  ['"SOCKS a:1; SOCKS4 b; SOCKS5 c"', ['socks4://a:1', 'socks4://b', 'socks5h://c']],
])('the result %s is a list', async (code, list) => {
  expect(await run(code)).toEqual(list);
});

test.each([
  ['undefined', /gave no text/],
  ['""', /no route/],
  ['"PROXI a:1; DIRECT"', /not DIRECT/],
  ['"PROXY; DIRECT"', /not DIRECT/],
  ['"PROXY " + "a".repeat(1e5)', /too long/],
  ['throw new Error("no \\x1b[2J")', /^[^\x1b]*no [^\x1b]*$/],
  ['(function f() { f(); })()', /stack overflow/],
  ['for (let i = 0; ; i++) dnsResolve("n" + i)', /more than 32 names/],
  ['for (let a = []; ; ) a.push(new Uint8Array(1e6))', /out of memory/],
])('%s is an error, never DIRECT, and harms no later call', async (code, message) => {
  await expect(run(code)).rejects.toMatchObject({
    code: 'ProxyConfig',
    message: expect.stringMatching(message),
  });
  expect(await run('"PROXY a"')).toEqual(['http://a']);
});

test.each([
  ['[isPlainHostName("a"), isPlainHostName("a.b"), isPlainHostName("::1")]', [true, false, false]],
  ['[dnsDomainIs("a.b.test", ".b.test"), dnsDomainIs("a", ".b.test")]', [true, false]],
  [
    '["a", "a.b", "a.c", "ab"].map((h) => localHostOrDomainIs(h, "a.b"))',
    [true, true, false, false],
  ],
  ['[dnsDomainLevels("a"), dnsDomainLevels("a.b.c")]', [0, 2]],
  [
    '["in.test", "six.test", "no.test", "10.0.0.1"].map(dnsResolve)',
    ['10.1.2.3', null, null, '10.0.0.1'],
  ],
  [
    '[isResolvable("in.test"), isResolvable("no.test"), isResolvableEx("six.test")]',
    [true, false, true],
  ],
  ['[dnsResolveEx("in.test"), dnsResolveEx("no.test")]', ['::1;10.1.2.3', '']],
  ['(() => { try { return dnsResolve("in.test"); } catch { return "caught"; } })()', '10.1.2.3'],
  ['[mine, myIpAddress(), myIpAddressEx()]', Array(3).fill('192.0.2.7')],
  [
    '["in.test", "10.2.0.0", "no.test", null].map((h) => isInNet(h, "10.1.0.0", "255.255.0.0"))',
    [true, false, false, false],
  ],
  [
    '["2001:db8::1", "2001:db9::", "10.0.0.1", "::1;2001:db8::"].map((a) => isInNetEx(a, "2001:db8::/32"))',
    [true, false, false, true],
  ],
  ['[isInNetEx("10.9.0.1", "10.8.0.0/15"), isInNetEx("x", "y/0")]', [true, false]],
  [
    '[sortIpAddressList("10.0.0.2;::2;9.0.0.1;::1"), sortIpAddressList("x")]',
    ['::1;::2;9.0.0.1;10.0.0.2', false],
  ],
  ['convert_addr("1.2.3.4")', 0x01020304],
  [
    '["*.b", "?.b", "(a|c).b", "a?b?", "b"].map((p) => shExpMatch("a.b", p))',
    [true, true, true, false, false],
  ],
  ['shExpMatch("axb", "a.b")', false],
  // It is Friday, 13 March 2026, 22:30:15.
  [
    '[["FRI"], ["MON", "FRI"], ["THU", "MON"], ["SAT", "THU"], ["X"]].map((a) => weekdayRange(...a, "GMT"))',
    [true, true, true, false, false],
  ],
  [
    '[[13], ["MAR"], [2026], [13, "MAR"], [1, 13], ["NOV", "MAR"], [1, "MAR", 2, "APR"], ["DEC", 2025, "MAR", 2026], [13, "MAR", 2026, 1, "JAN", 2027]].every((a) => dateRange(...a, "GMT"))',
    true,
  ],
  [
    '[[], [14], [14, "MAR"], ["APR", "FEB"], [2027, 2026], [14, "MAR", 1, "JAN"], [1, "JAN", 2025, 12, "MAR", 2026]].some((a) => dateRange(...a, "GMT"))',
    false,
  ],
  [
    '[[22], [9, 22], [21, 6], [22, 0, 22, 30], [22, 30, 15, 22, 30, 16]].every((a) => timeRange(...a, "GMT"))',
    true,
  ],
  [
    '[[], [21], [9, 17], [22, 31, 6, 0], [22, 30, 0, 22, 30, 14]].some((a) => timeRange(...a, "GMT"))',
    false,
  ],
  ['timeRange(new Date().getHours())', true],
  [
    '[typeof process, typeof require, typeof fetch, dnsResolve.constructor("return typeof process")()]',
    Array(4).fill('undefined'),
  ],
])('a script has the helpers and nothing else: %s', async (code, value) => {
  expect(await evaluate(code)).toEqual(value);
});

test.each([
  ['http://u:hunter2@a.test:81/b#c', 'http://a.test:81/b a.test'],
  ['https://[::1]/secret?key', 'https://[::1]/ ::1'],
])('of %s, a script sees %s', async (url, seen) => {
  expect(textOf(await shared(url))).toBe(seen);
});

test('calls at the same time each get their own answer', async () => {
  const codes = ['dnsResolve("in.test")', '1', 'dnsResolve("no.test")'];
  expect(await Promise.all(codes.map(evaluate))).toEqual(['10.1.2.3', 1, null]);
});

test('a loop that QuickJS cannot interrupt is ended', async () => {
  const script = `[].indexOf.call({ length: 2 ** 53 }, 1); ${scriptOf('')}`;
  expect((await failureOf(createPacResolver(script, { timeout: 20 }))).code).toBe('ProxyTimeout');
});

test('a syntax error is told at once, with its line', async () => {
  await expect(createPacResolver(`\n\n${scriptOf('(')}`, { timeout: 20_000 })).rejects.toThrow(
    /line 3/,
  );
});

test('a missing QuickJS is named', async () => {
  const { getBuiltinModule } = process;
  const missing = { createRequire: () => ({ resolve: () => JSON.parse('') }) };
  const spy = vi.spyOn(process, 'getBuiltinModule');
  spy.mockImplementation((id) => (id === 'node:module' ? missing : getBuiltinModule(id)));
  onTestFinished(() => spy.mockRestore());
  await expect(createPacResolver(scriptOf(''))).rejects.toThrow('npm install quickjs-emscripten');
});

test('its list is tried in order', async () => {
  const [proxy, origin] = [
    await startHttpProxy(),
    await startTcpServer((socket) => socket.end('hi')),
  ];
  const code = `"PROXY 127.0.0.1:${await closedPort()}; PROXY 127.0.0.1:${proxy.port}; DIRECT"`;
  const socket = await connect({ proxy: () => run(code), host: '127.0.0.1', port: origin.port });
  expect([await readAll(socket), proxy.requests.length]).toEqual(['hi', 1]);
});

describe('the source', () => {
  const script = scriptOf('return "DIRECT"; /* é */');

  test('may be a URL', async () => {
    const server = await startHttpServer((_, response) => response.end(script));
    const folder = mkdtempSync(join(tmpdir(), 'h1kit-pac-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'a.pac'), `\ufeff${script}`, 'utf16le');
    for (const source of [
      server.url.replace('//', '//u:p%40@'),
      `pac+${server.url}`,
      pathToFileURL(join(folder, 'a.pac')),
      `data:,${encodeURIComponent(script)}`,
    ]) {
      expect(await readScript(source)).toBe(script);
    }
    expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('u:p@')}`);
  });

  test('that cannot be had is an error with no secret', async () => {
    const { host, port } = await startHttpServer((request, response) =>
      request.url === '/big'
        ? response.end(Buffer.alloc(2 ** 23 + 1))
        : response.writeHead(404).end(),
    );
    for (const [source, message] of [
      [`http://u:hunter2@${host}:${port}/?hunter2`, /answered 404/],
      [`http://${host}:${port}/big`, /over 8388608 bytes/],
      [`http://u:hunter2@${host}:${await closedPort()}/`, /ECONNREFUSED/],
      ['http://u:hunter2@', /not valid/],
      ['./proxy.pac', /file URL/],
    ]) {
      const error = await failureOf(createPacResolver(source));
      expect(error.message).toMatch(message);
      expect(dump(error)).not.toContain('hunter2');
    }
  });
});
