// `h1 inspect` on files that tcpdump, Wireshark's tools, wget and Chromium wrote.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { localhostCertificate, startHttpServer } from '@x/testing';
import { afterAll, expect, test } from 'vitest';
import { launchChromium } from '../src/chromium.js';
import { curl } from '../src/curl.js';
import { inspectJson, startH1 } from '../src/h1.js';
import { findProgram } from '../src/program.js';
import { captureWhile, tsharkMessages, wireshark } from '../src/tcpdump.js';

const folder = mkdtempSync(join(tmpdir(), 'h1kit-captures-'));
afterAll(() => rmSync(folder, { recursive: true }));

const LARGE = Buffer.alloc(700_000, 'a large body\n');
const PAGE =
  '<link rel="icon" href="data:,"><a href="/large"></a><img src="/gzip"><img src="/missing">';

function answer(request, response) {
  request.resume().on('end', () => {
    if (request.url === '/') response.setHeader('Content-Type', 'text/html').end(PAGE);
    else if (request.url === '/large') response.end(LARGE);
    else if (request.url === '/moved') response.writeHead(302, { Location: '/' }).end();
    else if (request.url === '/gzip') {
      response
        .writeHead(200, { 'Content-Encoding': 'gzip', 'Set-Cookie': ['a=1', 'b=2'] })
        .end(gzipSync('packed'));
    } else response.writeHead(404, { 'Content-Length': 4 }).end('none');
  });
}

const isMessage = ({ type }) => type === 'request' || type === 'response';

/** Each exchange as `METHOD TARGET STATUS...`. */
function exchangesOf(items) {
  const exchanges = new Map();
  for (const { exchange, method, target, statusCode } of items.filter(isMessage)) {
    const others = exchanges.get(exchange) ?? [];
    exchanges.set(exchange, method ? [method, target, ...others] : [...others, statusCode]);
  }
  return [...exchanges.values()].map((words) => words.join(' '));
}

/** Our messages as `tsharkMessages` gives tshark's. */
const likeTshark = (items) =>
  items
    .filter(isMessage)
    .map(
      (item) =>
        `${item.connection} ${item.source.split(':').at(-1)} ${item.method ?? item.statusCode}`,
    );

async function bodiesOf(file) {
  return buffer(startH1(['inspect', '--body', file]).stdout);
}

async function captureTraffic(name, flags) {
  const file = join(folder, name);
  const v4 = await startHttpServer(answer);
  const v6 = await startHttpServer(answer, { host: '::1' });
  const secure = await startHttpServer(answer, { tls: await localhostCertificate() });
  await captureWhile({ file, ports: [v4.port, v6.port, secure.port], flags }, async () => {
    await curl(['-L', `${v4.url}/moved`, `${v4.url}/large`, `${v4.url}/gzip`]);
    await curl(['--insecure', secure.url]);
    await curl(['-T', '-', `${v6.url}/upload`], LARGE);
    await curl(['--head', `${v6.url}/missing`]);
    const socket = connect(v4.port, v4.host).resume();
    socket.write(
      'GET /a HTTP/1.1\r\nHost: a\r\n\r\nGET /b HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n',
    );
    await once(socket, 'close');
  });
  return { file, ports: [v4.port, v6.port] };
}

const TRAFFIC = [
  'GET /moved 302',
  'GET / 200',
  'GET /large 200',
  'GET /gzip 200',
  'PUT /upload 100 404',
  'HEAD /missing 404',
  'GET /a 404',
  'GET /b 404',
];

test.each([
  ['Ethernet', ['-i', 'lo']],
  ['Linux cooked', ['-i', 'any', '-y', 'LINUX_SLL']],
  ['Linux cooked v2', ['-i', 'any', '-y', 'LINUX_SLL2']],
])('a capture of tcpdump with %s links has the messages that tshark finds', async (name, flags) => {
  const { file, ports } = await captureTraffic(name, flags);
  const { status, items } = await inspectJson(file);
  expect(status).toBe(0);
  expect(exchangesOf(items)).toEqual(TRAFFIC);
  expect(items.flatMap((item) => item.warnings ?? item).map(({ code }) => code)).toEqual([
    'tlsStream',
  ]);
  expect(likeTshark(items).sort()).toEqual((await tsharkMessages(file, ports)).sort());
  const bodies = [PAGE, LARGE, 'packed', LARGE, 'none', 'none', 'none'].join('');
  expect((await bodiesOf(file)).toString()).toBe(bodies);
});

test("a capture reads the same after Wireshark's tools have been at it", async () => {
  const { file } = await captureTraffic('edited', ['-i', 'lo']);
  const edited = join(folder, 'edit');
  const exchanges = async () => exchangesOf((await inspectJson(edited)).items);
  const { items } = await inspectJson(file);

  for (const format of ['pcapng', 'nsecpcap', 'modpcap']) {
    await wireshark('editcap', '-F', format, file, edited);
    const converted = await inspectJson(edited);
    expect(converted.items).toEqual(
      items.map((item) => ({ ...item, time: expect.closeTo(item.time, 2) })),
    );
  }
  writeFileSync(edited, gzipSync(readFileSync(file)));
  expect((await inspectJson(edited)).items).toEqual(items);

  await wireshark('mergecap', '-w', edited, file, file);
  expect(await exchanges()).toEqual(TRAFFIC);
  await wireshark('tshark', '-r', file, '-Y', 'tcp.flags.syn == 0', '-w', edited);
  expect(await exchanges()).toEqual(TRAFFIC);

  const { packet } = items.find(({ target }) => target === '/large');
  await wireshark('editcap', file, edited, String(packet));
  expect((await exchanges()).sort()).toEqual(TRAFFIC.with(2, '200').sort());
  await wireshark('editcap', '-s', '600', file, edited);
  expect(await exchanges()).toEqual(TRAFFIC);
});

test.each([
  ['crawl.warc.gz', []],
  ['crawl.warc', ['--no-warc-compression']],
])("wget's %s has all that its server was asked", async (name, flags) => {
  const { url, requests } = await startHttpServer(answer);
  const args = [
    '--no-config',
    '--no-proxy',
    '-q',
    '-r',
    '--delete-after',
    '--warc-file=crawl',
    ...flags,
    url,
  ];
  const running = promisify(execFile)(findProgram('wget', 'wget'), args, { cwd: folder, env: {} });
  // Its status 8 says that some link led to a 404.
  await expect(running).rejects.toMatchObject({ code: 8 });
  const { status, items } = await inspectJson(join(folder, name));
  const statusOf = (path) => (['/missing', '/robots.txt'].includes(path) ? 404 : 200);
  expect(requests).toHaveLength(5);
  expect(exchangesOf(items)).toEqual(requests.map(({ url }) => `GET ${url} ${statusOf(url)}`));
  expect([status, ...items.flatMap((item) => item.warnings ?? item)]).toEqual([0]);
  expect((await bodiesOf(join(folder, name))).toString()).toBe(`${PAGE}none${LARGE}packednone`);
});

test("a HAR of Chromium's has all that its server was asked", async () => {
  const { url, requests } = await startHttpServer(answer);
  const path = join(folder, 'visit.har');
  const browser = await launchChromium();
  try {
    const context = await browser.newContext({ recordHar: { path } });
    const page = await context.newPage();
    await page.goto(`${url}/moved`);
    await page.evaluate(
      "fetch('/form', { method: 'POST', body: new URLSearchParams({ a: 'é' }) }).then((r) => r.text())",
    );
    await context.close();
  } finally {
    await browser.close();
  }
  const { status, items } = await inspectJson(path);
  expect(status).toBe(0);
  expect(exchangesOf(items).sort()).toEqual([
    'GET / 200',
    'GET /gzip 200',
    'GET /missing 404',
    'GET /moved 302',
    'POST /form 404',
  ]);
  const posted = items.find(({ method }) => method === 'POST');
  expect(posted.headers.flat().sort()).toEqual(requests.at(-1).rawHeaders.toSorted());
  expect((await bodiesOf(path)).toString()).toContain('a=%C3%A9');
});
