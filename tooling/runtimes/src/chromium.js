import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** @import { AddressInfo } from 'node:net' */

const PAGE = '<!doctype html><body><script type="module" src="/page.js"></script>';

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'chromium'));
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error('Install chromium, or set CHROMIUM to the path of a browser');
  return path;
}

/**
 * Runs a script in a page under a Content Security Policy, and gives the text of its `<output>`.
 * @param {string} script
 * @param {string} [policy]
 */
export async function runInChromium(script, policy) {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    // No name resolves, so the browser's own services cannot leave the machine.
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const server = createServer((request, response) => {
    const isScript = request.url === '/page.js';
    if (policy) response.setHeader('Content-Security-Policy', policy);
    response.setHeader('Content-Type', `text/${isScript ? 'javascript' : 'html'}; charset=utf-8`);
    response.end(isScript ? readFileSync(script) : PAGE);
  });
  try {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const page = await browser.newPage();
    const crashed = new Promise((_resolve, reject) => page.on('pageerror', reject));
    const { port } = /** @type {AddressInfo} */ (server.address());
    const url = `http://127.0.0.1:${port}/`;
    return await Promise.race([crashed, page.goto(url).then(() => page.textContent('output'))]);
  } finally {
    await browser.close();
    server.close();
  }
}
