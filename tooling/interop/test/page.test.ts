// `h1 page` in Chromium.
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { startHttpServer } from '@x/testing';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../src/chromium.js';
import { startH1 } from '../src/h1.js';

const WAITING = { timeout: 20_000 };
let browser: Browser;
let url: string;
const server = startH1(['page', '--port', '0']);

beforeAll(async () => {
  url = String(await once(server.stdout, 'data')).trim();
  browser = await launchChromium();
});
afterAll(async () => {
  server.kill();
  await browser.close();
});

/** A page that fails the test if it logs an error or asks for anything but itself. */
async function open(at = url, { allowsErrors = false } = {}): Promise<Page> {
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
  const page = await context.newPage();
  await page.goto(at);
  const seen: string[] = [];
  page.on('console', (message) => seen.push(message.text()));
  page.on('pageerror', (error) => seen.push(error.message));
  page.on('request', (request) => seen.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    if (!allowsErrors) expect(seen).toEqual([]);
  });
  return page;
}

const texts = (page: Page, selector: string) =>
  expect.poll(() => page.locator(selector).allTextContents(), WAITING);
const focused = (page: Page) => page.evaluate('document.activeElement.id');

async function paste(page: Page, content: string) {
  await page.evaluate((copied) => navigator.clipboard.writeText(copied), content);
  await page.keyboard.press('ControlOrMeta+V');
}

async function choose(page: Page, ...parts: (string | Buffer)[]) {
  const buffer = Buffer.concat(parts.map((part) => Buffer.from(part)));
  await page.setInputFiles('#file', {
    name: 'saved',
    mimeType: 'application/octet-stream',
    buffer,
  });
}

const get = (target: string) => `GET ${target} HTTP/1.1\r\nHost: a.test\r\n\r\n`;
const head = (fields: string, size: number) =>
  `HTTP/1.1 200 OK\r\n${fields}Content-Length: ${size}\r\n\r\n`;

test('shows the fields, framing and body, and marks each tolerance and fault in place', async () => {
  const page = await open();
  await page.getByRole('button', { name: 'Try an example' }).click();
  await texts(page, '#status').toEqual(['Text (raw): 6 messages, 2 warnings, 1 error']);
  await page.getByRole('option', { name: 'POST' }).click();
  const response = 'article:nth-child(2)';
  await texts(page, `${response} th`).toEqual(['Location', 'Transfer-Encoding']);
  await texts(page, `${response} h3 + p`).toEqual(['In chunks, 9 bytes']);
  await texts(page, `${response} pre`).toEqual(['{"id":17}']);
  await texts(page, '.line.warning').toEqual(['Location : /jobs/17\\r\\n', '9 \\r\\n']);
  await texts(page, 'mark').toEqual([' ', ' ']);
  await texts(page, '.line.warning + .note code').toEqual([
    'spaceBeforeColon',
    'spaceAfterChunkSize',
  ]);
  await page.getByRole('option', { name: '503' }).click();
  await texts(page, '.line.error + .note code').toEqual(['InvalidChunkTerminator']);
});

test('reads a paste with the line ends that it had, and what is typed with CRLF', async () => {
  const page = await open();
  await paste(page, 'GET / HTTP/1.1\r\nHost: a\n\r\n');
  await texts(page, '.line.warning').toEqual(['Host: a\\n']);
  await page.getByLabel('Strict').check();
  await texts(page, '.problem code').toEqual(['BareLineFeed']);
  await page.getByRole('button', { name: 'Clear' }).click();
  await page.keyboard.type('PUT / HTTP/1.1\nHost: a\n\n');
  await texts(page, '.line').toEqual(['PUT / HTTP/1.1\\r\\n', 'Host: a\\r\\n', '\\r\\n']);
});

test('reads a dropped file, here a WARC that is gzipped record by record', async () => {
  const page = await open();
  const record = (type: string, block: string) =>
    gzipSync(
      `WARC/1.1\r\nWARC-Type: ${type}\r\nWARC-Target-URI: http://a.test/\r\nContent-Length: ${block.length}\r\n\r\n${block}\r\n\r\n`,
    );
  const bytes = [...record('response', `${head('', 2)}ok`), ...record('request', get('/'))];
  const dataTransfer = await page.evaluateHandle((list) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(list)], 'crawl.warc.gz'));
    return transfer;
  }, bytes);
  await page.dispatchEvent('#welcome', 'drop', { dataTransfer });
  await texts(page, '#status').toEqual(['crawl.warc.gz (warc): 2 messages']);
  await texts(page, '.kind').toEqual(['request', 'response']);
});

test.each([
  ['gzip', 'Content-Encoding: gzip\r\n', gzipSync('héllo'), /^héllo$/],
  ['brotli', 'Content-Encoding: br\r\n', brotliCompressSync('héllo'), /^héllo$/],
  [
    'a charset',
    'Content-Type: text/plain; charset=latin1\r\n',
    Buffer.from('héllo', 'latin1'),
    /^héllo$/,
  ],
  ['no text', '', Buffer.of(0, 1, 0x41), /^000000 +00 01 41 +\.\.A$/],
  ['a false coding', 'Content-Encoding: gzip\r\n', Buffer.from('plain'), /^plain$/],
])('decodes a body with %s', async (name, fields, body, expected) => {
  const page = await open();
  await choose(page, head(fields, body.length), body);
  await texts(page, 'pre').toEqual([expect.stringMatching(expected)]);
  expect(await page.locator('.problem').count()).toBe(name === 'a false coding' ? 1 : 0);
});

test('does not read the text of a HAR by the charset that it was sent in', async () => {
  const page = await open();
  const headers = [{ name: 'Content-Type', value: 'text/plain; charset=latin1' }];
  const response = { status: 200, headers, content: { text: 'héllo' } };
  await choose(
    page,
    JSON.stringify({
      log: { entries: [{ request: { method: 'GET', url: 'http://a/' }, response }] },
    }),
  );
  await texts(page, 'pre').toEqual(['héllo']);
});

test('stops decoding a body that would grow without measure', async () => {
  const page = await open();
  const params = { [constants.BROTLI_PARAM_QUALITY]: 2 };
  const body = brotliCompressSync(Buffer.alloc(2 ** 25, 'a'), { params });
  await choose(page, head('Content-Encoding: br\r\n', body.length), body);
  await texts(page, '.problem').toEqual([
    expect.stringMatching(/16777216 bytes.* the part before/),
  ]);
});

test('keeps the input text, and shows what would reorder or hide it', async () => {
  const page = await open();
  const markup = '<img/src=x/onerror=alert(1)><script>alert(1)</script>';
  const body = `${markup}\u202e\x1b`;
  await choose(
    page,
    `HTTP/1.1 200 ${markup}\r\nContent-Type: text/html\r\nA: ${markup}\u202e\r\n${markup}\r\n\r\n${body}`,
  );
  await texts(page, 'pre').toEqual([`${markup}\\u202e\\x1b`]);
  await texts(page, 'td').toEqual(['text/html', `${markup}\\u202e`]);
  expect(await page.locator('main :is(img, script, a, iframe)').count()).toBe(0);
});

test('hides credentials everywhere once Redact is on', async () => {
  const page = await open();
  await paste(page, 'GET / HTTP/1.1\r\nHost: a\r\nCookie: id=s3cret\r\n\r\n');
  await texts(page, 'td').toEqual(['a', 'id=s3cret']);
  await page.getByLabel('Redact').check();
  await texts(page, 'td').toEqual(['a', expect.not.stringContaining('s3cret')]);
  expect(await page.textContent('main')).not.toContain('s3cret');
  expect(await page.isVisible('#text')).toBe(false);
});

test('shows a fault far into a long message, and the rest on request', async () => {
  const page = await open();
  await choose(
    page,
    'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n',
    '1\r\na\r\n'.repeat(400),
    'oops\r\n',
  );
  await texts(page, '.line.error').toEqual(['oops\\r\\n']);
  expect(await page.locator('.line').count()).toBeLessThan(150);
  await page.locator('.raw button').click();
  expect(await page.locator('.line').count()).toBe(804);
});

test('holds few rows of 10,000 messages, and is worked by the keyboard alone', async () => {
  const page = await open();
  await paste(
    page,
    Array.from({ length: 5000 }, (_, n) => get(`/item/${n + 1}`) + head('', 0)).join(''),
  );
  await texts(page, '#status').toEqual(['The pasted text (raw): 10,000 messages']);
  expect(await page.getByRole('listbox').getByRole('option').count()).toBeLessThan(60);
  const shows = (target: string) =>
    texts(page, 'article:first-child h2').toEqual([`GET ${target} HTTP/1.1`]);
  for (let count = 0; count < 12 && (await focused(page)) !== 'list'; count++)
    await page.keyboard.press('Tab');
  for (const [key, target] of [
    ['End', '/item/5000'],
    ['ArrowUp', '/item/4999'],
    ['Home', '/item/1'],
    ['ArrowDown', '/item/2'],
  ]) {
    await page.keyboard.press(key);
    await shows(target);
    await texts(page, '[aria-selected=true] .target').toEqual([`a.test${target}`]);
  }
  await page.keyboard.type('/item/4321 200');
  await shows('/item/4321');
  for (const [key, id] of [
    ['Enter', 'list'],
    ['Enter', 'detail'],
    ['Escape', 'list'],
  ]) {
    await page.keyboard.press(key);
    expect(await focused(page)).toBe(id);
  }
});

test('follows light and dark, and fits a phone', async () => {
  const page = await open();
  const brightness = async (colorScheme: 'light' | 'dark') => {
    await page.emulateMedia({ colorScheme });
    return Number(
      /\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor'))?.[0],
    );
  };
  expect(await brightness('light')).toBeGreaterThan(200);
  expect(await brightness('dark')).toBeLessThan(50);
  await page.setViewportSize({ width: 360, height: 700 });
  await paste(page, get(`/${'long'.repeat(99)}`));
  await texts(page, '.kind').toEqual(['request']);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test('works from any static host, where its own policy lets nothing out', async () => {
  const html = await text(startH1(['page', '--output', '-']).stdout);
  const host = await startHttpServer((_, response) =>
    response.setHeader('Content-Type', 'text/html').end(html),
  );
  const page = await open(`${host.url}/tools/h1.html`, { allowsErrors: true });
  await paste(page, get('/a'));
  await texts(page, '.target').toEqual(['a.test/a']);
  await expect(page.evaluate("fetch('/out')")).rejects.toThrow('Failed to fetch');
  await page.evaluate(
    "new Promise((onerror) => Object.assign(new Image(), { onerror, src: '/out' }))",
  );
  await expect(page.evaluate("document.body.innerHTML = '<b>'")).rejects.toThrow('TrustedHTML');
  expect(host.requests.map((request) => request.url)).toEqual(['/tools/h1.html']);
});
