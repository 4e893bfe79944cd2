// The client and `h1 fetch` through real proxies, with curl given the same flags.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createClient } from '@x/client/node';
import { localhostCertificate, readAll, startHttpServer } from '@x/testing';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { curl } from '../src/curl.js';
import { startDante } from '../src/dante.js';
import { startMicrosocks } from '../src/microsocks.js';
import { startSquid } from '../src/squid.js';
import { startTinyproxy } from '../src/tinyproxy.js';

const bin = fileURLToPath(new URL('../../../packages/cli/dist/h1.js', import.meta.url));
const h1 = (args) => promisify(execFile)(process.execPath, [bin, 'fetch', ...args], { env: {} });
const tls = await localhostCertificate();
const auth = { username: 'alice', password: 'secret' };
const LOGIN = ['-U', 'alice:secret'];
const proxies = {};

beforeAll(async () => {
  proxies.digest = await startSquid({ auth, scheme: 'digest', nonceUses: 8 });
  proxies.tinyproxy = await startTinyproxy({ auth });
  proxies.microsocks = await startMicrosocks({ auth });
  proxies.dante = await startDante();
});
afterAll(() => Promise.all(Object.values(proxies).map((proxy) => proxy.stop())));

/** Answers with the method and the body, which it also lists in `acted`. */
async function startOrigin(scheme) {
  const acted = [];
  async function answer(request, response) {
    const text = `${request.method} ${await readAll(request)}`;
    acted.push(text);
    response.end(text);
  }
  return { ...(await startHttpServer(answer, { tls: scheme === 'https' && tls })), acted };
}

function clientOf(name) {
  const client = createClient({ proxy: proxies[name].url, tls: { ca: tls.cert } });
  onTestFinished(() => client.close());
  return client;
}

test.for([
  ['tinyproxy', 'http'],
  ['tinyproxy', 'https'],
  ['digest', 'http'],
  ['digest', 'https'],
])('20 GETs and 20 POSTs through %s, to %s, each arrive once', async ([name, scheme]) => {
  const { url, acted } = await startOrigin(scheme);
  const client = clientOf(name);
  const expected = [];
  for (const method of ['GET', 'POST']) {
    for (let count = 0; count < 20; count++) {
      const body = method === 'POST' ? `${count}` : undefined;
      const response = await client[count % 2 ? 'fetch' : 'request'](url, { method, body });
      expected.push(`${method} ${body ?? ''}`);
      expect(await readAll(response.body)).toBe(expected.at(-1));
    }
  }
  expect(acted).toEqual(expected);
});

test.for([
  ['a string', (text) => text],
  ['a Blob', (text) => new Blob([text])],
  ['a stream', (text) => new Blob([text]).stream()],
])("3 MB as %s passes Squid's Digest at the first call", async ([, bodyOf]) => {
  const { url, acted } = await startOrigin('http');
  const text = 'abc'.repeat(1e6);
  const response = await clientOf('digest').fetch(url, { method: 'POST', body: bodyOf(text) });
  expect([(await response.text()) === `POST ${text}`, acted.length]).toEqual([true, 1]);
});

test.for([
  ['digest', '-x', [...LOGIN, '--proxy-digest'], true],
  ['digest', '-x', [...LOGIN, '--proxy-anyauth'], true],
  ['digest', '-x', [...LOGIN, '--proxy-basic'], false],
  ['digest', '-x', ['-U', 'alice:wrong', '--proxy-digest'], false],
  ['digest', '-x', ['--noproxy', '127.0.0.0/8'], true],
  ['tinyproxy', '-x', LOGIN, true],
  ['tinyproxy', '-x', [...LOGIN, '--proxy-anyauth', '-p'], true],
  ['microsocks', '--socks5', LOGIN, true],
  ['microsocks', '--socks5-hostname', LOGIN, true],
  ['microsocks', '--socks5', [], false],
  ['dante', '--socks4', [], true],
])('h1 fetch fares as curl does through %s with %s %j', async ([name, flag, flags, passes]) => {
  for (const scheme of ['http', 'https']) {
    const { url, acted } = await startOrigin(scheme);
    const args = [flag, `127.0.0.1:${proxies[name].port}`, ...flags, '-fkd', 'a=1', url];
    const outcomeOf = (running) =>
      running.then(
        ({ stdout }) => stdout,
        () => 'failed',
      );
    const outcomes = [await outcomeOf(curl(args)), await outcomeOf(h1(args))];
    expect(outcomes).toEqual(Array(2).fill(passes ? 'POST a=1' : 'failed'));
    expect(acted).toHaveLength(passes ? 2 : 0);
  }
});
