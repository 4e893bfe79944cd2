import { type Server, type ServerRequest, type ServerResponse, serve } from '@x/server/node';
import { unbracketHost } from '@x/uri';
import { systemReason, usageError } from '../exit.js';
import { escapeText } from '../terminal/escape.js';
import type { Terminal } from '../terminal/output.js';
import type { ListenOptions } from './options.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

type Answer = ServerResponse<unknown>;

/** Listens, prints the URL, and answers until a signal comes. */
export async function serveUntilStopped(
  { port, host }: ListenOptions,
  { out, err }: Terminal,
  handler: (request: ServerRequest<unknown>) => Answer | Promise<Answer>,
): Promise<void> {
  const log = (line: string): void => err.note(`${escapeText(line)}\n`);
  const server = await serve({
    port,
    host: unbracketHost(host),
    handler,
    onBadRequest: ({ code, message }) => log(`refused: ${message} (${code})`),
    onError: (error) => log(`failed: ${systemReason(error)}`),
  }).catch((error: NodeJS.ErrnoException) => {
    const hint = error.code === 'EADDRINUSE' ? '. Give another --port, or 0 for a free one' : '';
    throw usageError(`Cannot listen on ${host} port ${port}: ${systemReason(error)}${hint}`);
  });
  // Whoever reads the URL may send a signal at once.
  const closed = closeOnSignal(server);
  out.note(`${server.url}\n`);
  if (err.isTerminal) log('Ctrl-C stops the server.');
  await closed;
}

/** The first signal lets running requests finish, and a second cuts them. */
function closeOnSignal(server: Server): Promise<void> {
  return new Promise((resolve) => {
    let isClosing = false;
    const close = (): void => {
      resolve(server.close(isClosing ? { timeout: 0 } : {}));
      isClosing = true;
    };
    for (const signal of STOP_SIGNALS) process.on(signal, close);
  });
}
