// Node's sockets and DNS, as a route needs them.
import { lookup as systemLookup } from 'node:dns';
import type { LookupFunction, Socket } from 'node:net';
import type { ResponseHead } from '@x/message';
import { withDeadline } from '@x/transport';
import { dial, startTls, type TlsOptions } from '@x/transport/node';
import { unbracketHost } from '@x/uri';
import { type Chooser, type Hops, isDirect } from '../choose/chooser.js';
import { normalizeHost } from '../host.js';
import { connectionTimedOut, tunnelTimedOut } from '../route/deadline.js';
import { type Network, openRoute, type RouteRequest } from '../route/router.js';
import type { SocketOptions } from './options.js';
import { SocketWire } from './socket-wire.js';

/** A socket that may run through a tunnel. */
export interface TunnelSocket extends Socket {
  /** The proxy's reply to CONNECT. There is none through SOCKS, or with no proxy. */
  readonly proxyResponse?: ResponseHead | undefined;
}

/** Connects to proxies with these options. */
export function socketNetwork({ proxyTls, ...options }: SocketOptions): Network<Socket> {
  return {
    dial: ({ host, port }, signal) => dial({ ...options, host, port, signal }),
    secureProxy: (socket, { host }, signal) => secure(socket, host, proxyTls, signal),
    wire: (socket) => new SocketWire(socket),
  };
}

/** Starts TLS, with the host and any server name spelt as a certificate spells them. */
export async function secure(
  socket: Socket,
  host: string,
  options: TlsOptions | undefined,
  signal: AbortSignal,
): Promise<Socket> {
  try {
    const servername = options?.servername && unbracketHost(normalizeHost(options.servername));
    return await startTls(socket, unbracketHost(host), { ...options, servername }, signal);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Gives one address for a name, as SOCKS takes it. */
export function resolverOf(options: SocketOptions): (name: string) => Promise<string> {
  const { lookup = systemLookup as LookupFunction, family = 0, hints } = options;
  return (name) =>
    new Promise((resolve, reject) => {
      lookup(name, { all: true, family, hints }, (error, found) => {
        if (error) reject(error);
        else if (typeof found === 'string') resolve(found);
        // A proxy is likelier to have a route for IPv4.
        else resolve((found.find(({ family }) => family === 4) ?? found[0])?.address);
      });
    });
}

/** A byte stream to one host. `host` is as a URL spells it. */
export interface SocketRequest
  extends Pick<
    RouteRequest<Socket>,
    'host' | 'port' | 'settings' | 'limits' | 'onHandshake' | 'timeout'
  > {
  readonly socket: SocketOptions;
  readonly tls?: TlsOptions | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Connects by the first of the hops that can be reached, and starts no TLS with the origin. */
export function openSocketRoute(
  hops: Hops,
  { host, port, settings, limits, onHandshake, timeout, socket }: SocketRequest,
  mayForward: boolean,
  signal: AbortSignal,
): ReturnType<typeof openRoute<Socket, Socket>> {
  return openRoute(hops, socketNetwork(socket), {
    host,
    port,
    settings,
    limits,
    onHandshake,
    timeout,
    mayForward,
    signal,
    resolve: resolverOf(socket),
    direct: (signal) => dial({ ...socket, host: unbracketHost(host), port, signal }),
  });
}

/** Chooses a proxy, tunnels through it and starts any TLS, all under one deadline. */
export function openSocket(
  choose: () => ReturnType<Chooser>,
  request: SocketRequest,
): Promise<TunnelSocket> {
  const { host, tls, timeout, signal } = request;
  let hops: Hops | undefined;
  const timedOut = (): Error =>
    hops && isDirect(hops) ? connectionTimedOut(timeout) : tunnelTimedOut(timeout);
  return withDeadline({ timeout, signal, timedOut }, async (signal) => {
    hops = await choose();
    const opened = await openSocketRoute(hops, request, false, signal);
    const socket = tls ? await secure(opened.connection, host, tls, signal) : opened.connection;
    return opened.kind === 'tunnel' ? withResponse(socket, opened.response) : socket;
  });
}

/** Lets whoever has the socket read the reply to CONNECT. */
export function withResponse(
  socket: Socket,
  proxyResponse: ResponseHead | undefined,
): TunnelSocket {
  return Object.assign(socket, { proxyResponse });
}
