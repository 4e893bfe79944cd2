// A forward proxy for http and https. It asks for no password, so it listens on loopback only.
//
//   node forward-proxy.js 8080
//   curl --proxy http://127.0.0.1:8080 https://example.com/
import { once } from 'node:events';
import { connect } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { createClient } from '@x/client/node';
import { serve } from '@x/server/node';

/** @import { Socket } from 'node:net' */
/** @import { Handler } from '@x/server/node' */

/** Fields that concern one connection, beside those that Connection names (RFC 9110, 7.6.1). */
const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'transfer-encoding',
  'upgrade',
];
const CONNECT_TIMEOUT = 30_000;

// If it followed http_proxy, the proxy could send requests to itself.
const client = createClient({ proxy: false });

/**
 * Passes a request on. Both bodies stream, each as fast as its reader takes it.
 * @type {Handler<Socket>}
 */
async function forward({ head, body, signal }) {
  const headers = head.forwardableHeaders();
  headers.append('Via', `${head.version} h1kit`);
  if (head.bodyLength) headers.set('Content-Length', head.bodyLength);
  const response = await client.request(head.rawTarget, {
    method: head.method,
    headers,
    body: head.hasBody ? body : undefined,
    signal,
  });

  const { version, statusCode, headers: fields } = response.head;
  for (const name of [...fields.tokens('connection'), ...HOP_BY_HOP]) fields.delete(name);
  fields.append('Via', `${version} h1kit`);
  return {
    status: statusCode,
    headers: fields,
    body: response.body,
    trailers: fields.has('trailer') ? () => response.body.trailers : undefined,
  };
}

/**
 * Answers CONNECT once the target is reached, and then copies bytes both ways.
 * @type {Handler<Socket>}
 */
async function tunnel({ head, signal }) {
  const { hostname = '', port = 0 } = head;
  const host = hostname.replace(/^\[(.*)\]$/, '$1');
  const target = connect({ host, port, allowHalfOpen: true, noDelay: true, signal });
  target.setTimeout(CONNECT_TIMEOUT, () => target.destroy(new Error('Connecting timed out')));
  await once(target, 'connect');
  // An error that comes before the hand-over must not be fatal: `pipeline` finds it later.
  target.setTimeout(0).on('error', () => {});
  return {
    status: 200,
    // If either side fails, `pipeline` destroys both.
    upgrade: (socket) => Promise.allSettled([pipeline(socket, target), pipeline(target, socket)]),
  };
}

/** @type {Handler<Socket>} */
async function handler(request) {
  const { form } = request.head.target;
  try {
    if (form === 'authority') return await tunnel(request);
    if (form === 'absolute') return await forward(request);
    return { status: 400, body: 'This is a proxy. Send CONNECT or an absolute URL.\n' };
  } catch (error) {
    const { code, message } = /** @type {NodeJS.ErrnoException} */ (error);
    return { status: 502, body: `The request was not passed on: ${code ?? message}\n` };
  }
}

const server = await serve({ host: '127.0.0.1', port: Number(process.argv[2] ?? 8080), handler });
console.log(server.url);

process.once('SIGINT', async () => {
  await server.close();
  await client.close();
});
