// Dispatchers, their callers, and servers to point them at. Everything closes when the test ends.
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { startHttpServer, startTcpServer } from '@x/testing';
import undici7 from 'undici';
import undici6 from 'undici6';
import { onTestFinished } from 'vitest';
import { createDispatcher } from '../../src/node.js';

export { undici6, undici7 };
export const UNDICIS = [
  ['undici 6', undici6],
  ['undici 7', undici7],
];
export const PIECE = Buffer.alloc(256 * 1024, 'x');

export function destroying(dispatcher) {
  onTestFinished(() => dispatcher.destroy());
  return dispatcher;
}

/** It never reads the environment of the machine. */
export const ours = (options = {}) => destroying(createDispatcher({ env: {}, ...options }));

/** Answers with what it was asked, as JSON. */
export function startEcho(options?) {
  return startHttpServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await request.toArray().then(Buffer.concat, () => '');
    response.end(JSON.stringify({ method, url, headers, body: String(body) }));
  }, options);
}

/** Answers the first bytes on each connection with this text, and closes unless told not to. */
export function startRaw(text: string, how: 'end' | 'write' = 'end') {
  return startTcpServer((socket) => socket.once('data', () => socket[how](text, 'latin1')));
}

/** Sends `count` pieces as fast as they are taken. `progress.sent` says how many have gone. */
export async function startFlood(count: number) {
  const progress = { sent: 0 };
  const server = await startHttpServer(async (_, response) => {
    for (; progress.sent < count; progress.sent++) {
      if (!response.write(PIECE)) await once(response, 'drain');
    }
    response.end();
  });
  return { ...server, progress };
}

/** The value of a counter, once it has stood still for many turns of the event loop. */
export async function settled(read: () => number) {
  for (let still = 0, last = -1; ; still++) {
    if (read() !== last) [still, last] = [0, read()];
    if (still === 200) return last;
    await setImmediate();
  }
}
