import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from './program.js';

const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  // Chromium does not start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** Starts headless Chromium, which can reach only 127.0.0.1, for a test to drive. */
export function launchChromium() {
  return chromium.launch({ executablePath: findProgram('chromium', 'chromium'), args: FLAGS });
}

/**
 * Opens a page in headless Chromium, which can reach only 127.0.0.1, until `result` settles, and
 * gives that result.
 * @template Result
 * @param {string} url
 * @param {Promise<Result>} result
 */
export async function visit(url, result, timeout = 60_000) {
  const path = findProgram('chromium', 'chromium');
  const home = mkdtempSync(join(tmpdir(), 'h1kit-chromium-'));
  const child = spawn(path, [...FLAGS, `--user-data-dir=${join(home, 'profile')}`, url], {
    env: { PATH: process.env.PATH, HOME: home, TMPDIR: home },
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout,
  });
  let printed = '';
  child.stderr.on('data', (text) => {
    printed += text;
  });
  const closed = once(child, 'close');
  const failed = closed.then(() => {
    throw new Error(`Chromium ended before the page was done:\n${printed}`);
  });
  try {
    return await Promise.race([result, failed]);
  } finally {
    child.kill();
    await closed;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
}
