import { once } from 'node:events';
import { createServer, type Server as NetServer, type Socket } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { warnOfUnknownOptions } from '@x/headers/options';
import { closeWithin } from '@x/transport';
import { bracketHost } from '@x/uri';
import { Session } from '../session/session.js';
import { resolveSettings, SERVER_OPTION_NAMES, type ServerOptions } from '../settings.js';
import { BatchedTransport } from './batched-transport.js';
import { SocketSet } from './socket-set.js';

/** What `serve` takes. Give `port` or `path`. */
export interface ServeOptions extends ServerOptions<Socket> {
  /** 0 picks a free port. */
  readonly port?: number | undefined;
  /** The address to listen on. Default: 127.0.0.1. */
  readonly host?: string | undefined;
  /** A Unix socket, or a Windows pipe, to listen on. */
  readonly path?: string | undefined;
  /** Serves HTTPS, with these options for `tls.createServer`. */
  readonly tls?: TlsOptions | undefined;
  /** Connections beyond this many are closed at once. Default: no limit. */
  readonly maxConnections?: number | undefined;
  /**
   * Makes a Fetch handler several times as fast, by replacing the global `Response`, `Request` and
   * `fetch` for the whole process, for good. Default: false.
   */
  readonly overrideGlobalObjects?: boolean | undefined;
}

/** A server that is listening. */
export interface Server {
  /** The port, or 0 on a Unix socket. */
  readonly port: number;
  /** Its origin, such as `http://127.0.0.1:3000`. On a Unix socket the host is `localhost`. */
  readonly url: string;
  /** How many connections are open, upgraded ones included. */
  readonly connectionCount: number;
  /**
   * Stops listening, closes idle connections and lets running requests finish. After `timeout`
   * milliseconds (default: 10 s) it cuts what is left. Resolves when every connection is gone.
   */
  close(options?: { readonly timeout?: number | undefined }): Promise<void>;
}

const MAX_HANDSHAKE_TIMEOUT = 2 ** 31 - 1;
const OPTION_NAMES = [
  ...SERVER_OPTION_NAMES,
  'port',
  'host',
  'path',
  'tls',
  'maxConnections',
  'overrideGlobalObjects',
];

/** Listens on TCP, TLS or a Unix socket. */
export async function serve(options: ServeOptions): Promise<Server> {
  const { port, path, tls, host, maxConnections = Infinity } = options;
  warnOfUnknownOptions('serve', options, OPTION_NAMES);
  if ((port === undefined) === (path === undefined)) {
    throw new TypeError('Give either `port` or `path`');
  }
  if (!(maxConnections >= 1)) throw new RangeError('maxConnections must be 1 or more');
  const objects = options.overrideGlobalObjects
    ? (await import('./light/override-globals.js')).overrideGlobalObjects()
    : undefined;
  const settings = resolveSettings(options, tls !== undefined, objects);
  const sessions = new Set<Session<Socket>>();
  const sockets = new SocketSet();
  /** Those past any TLS handshake. */
  const established = tls === undefined ? sockets : new SocketSet();
  let closed: Promise<void> | undefined;

  function accept(socket: Socket): void {
    established.add(socket);
    const transport = new BatchedTransport(socket);
    const session = new Session(transport, settings, () => sessions.delete(session));
    transport.onBackedUp = () => session.pump();
    sessions.add(session);
    if (closed) session.shutDown();
  }

  let listener: NetServer;
  if (tls === undefined) {
    listener = createServer({ noDelay: true, allowHalfOpen: true }, accept);
  } else {
    const handshakeTimeout = Math.min(settings.timeouts.head, MAX_HANDSHAKE_TIMEOUT);
    const tlsOptions = { ALPNProtocols: ['http/1.1'], handshakeTimeout, noDelay: true, ...tls };
    listener = (await import('node:tls')).createServer(tlsOptions, (socket) => {
      // Only now, so that a client that leaves during the handshake is let go at once.
      socket.allowHalfOpen = true;
      accept(socket);
    });
    listener.on('connection', (socket: Socket) => sockets.add(socket));
    listener.on('tlsClientError', (_error, socket: Socket) => socket.destroy());
  }
  listener.maxConnections = maxConnections;

  // An empty host would mean every interface, which must be asked for by name.
  listener.listen(path === undefined ? { port, host: host || '127.0.0.1' } : { path });
  await once(listener, 'listening');
  listener.on('error', (error) => settings.onError(error, undefined));

  async function closeAll(): Promise<void> {
    const stopped = new Promise((resolve) => listener.close(resolve));
    for (const session of sessions) session.shutDown();
    await established.emptied();
    // What is left has not finished its handshake, and so has no request running.
    sockets.destroyAll();
    await Promise.all([stopped, sockets.emptied()]);
  }

  function closeOnce(): Promise<void> {
    closed ??= closeAll();
    return closed;
  }

  function cutAll(): void {
    const reason = new DOMException('The server has closed', 'AbortError');
    for (const session of sessions) session.cut(reason);
    sockets.destroyAll();
  }

  const address = listener.address();
  const bound = typeof address === 'object' ? address : null;
  return {
    port: bound?.port ?? 0,
    url: `${tls ? 'https' : 'http'}://${bound ? `${bracketHost(bound.address)}:${bound.port}` : 'localhost'}`,
    get connectionCount() {
      return sockets.size;
    },
    close: ({ timeout } = {}) => closeWithin(closeOnce, cutAll, timeout),
  };
}
