// What real tools write about an exchange, read back and compared with what the server saw.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { inspect } from '@x/inspect';
import { readAll, startHttpServer } from '@x/testing';
import { expect, test } from 'vitest';
import { findProgram } from '../src/program.js';

/** Longer than a buffer of standard output, and full of lines that look like a log's. */
const PAGE = '<ul>\n> quoted\n< less\n{ "a": [1] }\n12345\n'.repeat(400);
const PACKAGES = { hexdump: 'bsdextrautils', od: 'coreutils' };

async function start() {
  const seen = [];
  const server = await startHttpServer(async (request, response) => {
    const { method, url, headers } = request;
    seen.push({ method, url, headers, body: String(await readAll(request)) });
    if (url === '/moved') response.writeHead(302, { location: '/page' }).end('moved');
    else if (url === '/gzip') response.setHeader('content-encoding', 'gzip').end(gzipSync(PAGE));
    else if (url === '/chunked') response.write(PAGE, () => response.end());
    else response.end(PAGE);
  });
  return { url: `http://127.0.0.1:${server.port}`, seen };
}

/** Runs a command with no settings of the machine's, and gives both of its outputs as one. */
async function sh(command) {
  for (const [name] of command.matchAll(/\b(?:curl|wget|xxd|hexdump|od)\b/g))
    findProgram(name, PACKAGES[name] ?? name);
  const options = { env: { PATH: process.env.PATH, HOME: '/nonexistent' }, encoding: 'buffer' };
  return (await promisify(execFile)('sh', ['-c', `{ ${command}; } 2>&1`], options)).stdout;
}

async function messagesIn(file) {
  const messages = [];
  for await (const item of inspect(file, { keep: 1 << 20 })) {
    if (item.type !== 'warning')
      messages.push({ ...item, body: Buffer.from(item.bytes?.body ?? []).toString() });
  }
  return messages;
}

test.each([
  ['curl -v URL/page', ['GET', 200]],
  ['curl -svL --trace-time URL/moved', ['GET', 302, 'GET', 200]],
  ['curl -v --compressed URL/gzip', ['GET', 200]],
  ['curl -sv URL/page URL/chunked', ['GET', 200, 'GET', 200]],
  ['curl -iL URL/moved', [302, 200]],
  ['curl -si URL/chunked', [200]],
  ['curl -si --compressed URL/gzip', [200]],
  ['curl -D - URL/page', [200]],
  ['curl -sL --trace - -o /dev/null URL/moved', ['GET', 302, 'GET', 200]],
  [
    'curl -s --trace - -o /dev/null -d a=1 -H "Expect: 100-continue" URL/chunked',
    ['POST', 100, 200],
  ],
  ['wget -qS -O - URL/moved', [302, 200]],
  ...[
    'xxd',
    'xxd -p',
    'xxd -e',
    'xxd -c 32 -g 1 -u',
    'hexdump',
    'hexdump -C',
    'od',
    'od -c',
    'od -Ax -tx1z',
  ].map((dump) => [`curl -si --raw URL/chunked | ${dump}`, [200]]),
])('reads the whole body from `%s`', async (command, expected) => {
  const { url } = await start();
  const messages = await messagesIn(await sh(command.replaceAll('URL', url)));
  expect(messages.map((one) => one.method ?? one.statusCode ?? one.code)).toEqual(expected);
  expect(messages.at(-1).body).toBe(PAGE);
});

test.each([
  `'URL/a?b=1#c' -H 'X-A: 1' -H 'X-B;' -b a=1 -e http://a/ -r 0-1`,
  `URL/a -d a=1 -d 'b=2 3' --data-urlencode 'c=é &' -u me:pw`,
  `URL/a?z -G -d a=1 --data-urlencode '=b c'`,
  `URL -XPATCH --data-raw '@{"a": 1}' -H 'content-type: application/json'`,
  `URL/a --json '{"a":' --json ' 1}' -H 'Host: other'`,
  `-I --url URL/a --oauth2-bearer abc`,
])('reads `curl %s` as the request that curl sends', async (text) => {
  const { url, seen } = await start();
  const command = `curl -s -o /dev/null ${text.replace('URL', url)}`;
  await sh(command);
  const [{ method, target, headers, body }] = await messagesIn(command);
  const fields = Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
  const added = { accept: '*/*', 'user-agent': expect.stringMatching(/^curl/) };
  expect(seen).toEqual([{ method, url: target, headers: { ...added, ...fields }, body }]);
});
