import { serve } from '@x/server/node';
import { onTestFinished } from 'vitest';

/** @import { Socket } from 'node:net' */
/** @import { Head, ServeOptions, ServerRequest } from '@x/server/node' */

/** Text that is longer than any socket's buffer. */
export const LONG = Array.from({ length: 200_000 }, (_, line) => `line ${line}\n`).join('');

/**
 * Starts our server for one test, which fails if a handler throws.
 * @param {ServeOptions} options
 */
export async function startServer(options) {
  /** @type {unknown[]} */
  const errors = [];
  const server = await serve({ port: 0, onError: (error) => errors.push(error), ...options });
  onTestFinished(async () => {
    await server.close({ timeout: 0 });
    if (errors.length > 0) throw errors[0];
  });
  return server;
}

/**
 * Starts our server with a handler that sends each body back. `sockets` are those it has seen.
 * @param {Omit<ServeOptions, 'handler' | 'fetch'>} [options]
 */
export async function startEcho(options) {
  /** @type {Set<Socket>} */
  const sockets = new Set();
  /** @type {Head[]} */
  const heads = [];
  /** @param {ServerRequest<Socket>} request */
  async function handler({ head, body, socket }) {
    sockets.add(socket);
    heads.push(head);
    const bytes = head.hasBody ? await body.bytes() : 'hello';
    if (head.path !== '/chunked') return { body: bytes };
    return { body: new Blob([bytes.slice()]).stream(), trailers: { 'X-Sum': 'done' } };
  }
  const { url, port } = await startServer({ ...options, handler });
  return { url, port, sockets, heads };
}
