import type { MessageHeaders } from '@x/headers';
import type { ServerRequest, ServerResponse } from '@x/server/node';
import { redactTarget } from '../credentials.js';
import { describeRequest } from '../description.js';
import { EXIT_OK } from '../exit.js';
import { escapeText, jsonLine } from '../terminal/escape.js';
import type { Terminal } from '../terminal/output.js';
import { serveUntilStopped } from './listen.js';
import type { ListenOptions } from './options.js';

/** Runs `h1 serve` until it is told to stop, and gives its exit code. */
export async function serveInspections(
  options: ListenOptions,
  terminal: Terminal,
): Promise<number> {
  await serveUntilStopped(options, terminal, (request) => {
    const { method, rawTarget } = request.head;
    terminal.err.note(`${escapeText(`${method} ${redactTarget(rawTarget)}`)}\n`);
    return inspection(request);
  });
  return EXIT_OK;
}

async function inspection({
  head,
  body,
}: ServerRequest<unknown>): Promise<ServerResponse<unknown>> {
  let size = 0;
  for await (const piece of body) size += piece.length;
  return {
    // A 2xx to CONNECT would promise a tunnel, and can have no body (RFC 9110, section 9.3.6).
    status: head.method === 'CONNECT' ? 501 : 200,
    headers: { 'Content-Type': 'application/json', 'X-Content-Type-Options': 'nosniff' },
    body: jsonLine(describeRequest(head, { size, trailers: body.trailers as MessageHeaders })),
  };
}
