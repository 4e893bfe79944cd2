// Servers on loopback. Start them inside a test: they close when it ends.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import { onTestFinished, vi } from 'vitest';

/**
 * @typedef {object} ServerOptions
 * @property {tls.TlsOptions} [tls] Makes the server speak TLS.
 * @property {string} [host] A loopback address.
 */

/**
 * Makes any Node server listen on a free port. `sockets` lists every connection that it has
 * accepted, and `allClosed()` waits until there has been one and none is open.
 * @template {net.Server} Server
 * @param {Server} server
 */
export async function listen(server, host = '127.0.0.1') {
  /** @type {net.Socket[]} */
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const port = portOf(server);
  const scheme = server instanceof tls.Server ? 'https' : 'http';
  const url = `${scheme}://${net.isIPv6(host) ? `[${host}]` : host}:${port}`;
  const isQuiet = () => sockets.length > 0 && sockets.every((socket) => socket.destroyed);
  const allClosed = () => vi.waitUntil(isQuiet, { timeout: 10_000, interval: 5 });
  return { server, host, port, url, sockets, allClosed };
}

/**
 * A server of raw bytes. With `tls`, the options of a TLS server, it speaks TLS.
 * @param {(socket: net.Socket) => unknown} onSocket
 * @param {ServerOptions} [options]
 */
export function startTcpServer(onSocket, options = {}) {
  /** @param {net.Socket} socket */
  const accept = (socket) => onSocket(socket.on('error', () => {}).setNoDelay());
  const server = options.tls ? tls.createServer(options.tls, accept) : net.createServer(accept);
  return listen(server, options.host);
}

/**
 * A `node:http` server, or with `tls` a `node:https` one. `requests` lists what it was asked.
 * @param {http.RequestListener} handler
 * @param {ServerOptions} [options]
 */
export async function startHttpServer(handler, options = {}) {
  const server = options.tls ? https.createServer(options.tls) : http.createServer();
  /** @type {http.IncomingMessage[]} */
  const requests = [];
  server.on('request', (request) => requests.push(request)).on('request', handler);
  return { ...(await listen(server, options.host)), requests };
}

/** @param {net.Server} server */
function portOf(server) {
  return /** @type {net.AddressInfo} */ (server.address()).port;
}

/** A port on 127.0.0.1 that was free a moment ago. */
export async function closedPort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const port = portOf(server);
  await once(server.close(), 'close');
  return port;
}
