import { readFile, writeFile } from 'node:fs/promises';
import { EXIT_OK, systemReason, usageError } from '../exit.js';
import { PAGE_FILE } from '../page-file.js';
import { serveUntilStopped } from '../serve/listen.js';
import type { Terminal } from '../terminal/output.js';
import type { PageOptions } from './options.js';

const PAGE_FIELDS = {
  'Content-Type': 'text/html; charset=utf-8',
  // The rest of the policy is in the page, so that it holds on any host. This part cannot be.
  'Content-Security-Policy': "frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

/** Runs `h1 page`, and gives its exit code. */
export async function page(options: PageOptions, terminal: Terminal): Promise<number> {
  const html = await readFile(PAGE_FILE);
  const { output } = options;
  if (output === '-') {
    await terminal.out.write(html.toString());
  } else if (output !== undefined) {
    await writeFile(output, html).catch((error: unknown) => {
      throw usageError(`Cannot write ${output}: ${systemReason(error)}`);
    });
  } else {
    await serveUntilStopped(options, terminal, ({ head: { method, rawTarget } }) => {
      if (!/^\/(?:\?|$)/.test(rawTarget)) return { status: 404 };
      if (method !== 'GET' && method !== 'HEAD')
        return { status: 405, headers: { Allow: 'GET, HEAD' } };
      return { status: 200, headers: PAGE_FIELDS, body: html };
    });
  }
  return EXIT_OK;
}
