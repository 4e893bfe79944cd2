// Fits a request to the connection that it was given, which a list of proxies decides only then.
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { InContext } from '@x/transport';
import { canAnswer, type ProxyLogin } from '../../auth/login.js';
import type { Hop, Hops } from '../../choose/chooser.js';
import { ProxyError } from '../../proxy-error.js';
import { type RouteConnection, reachProxy } from '../../route/router.js';
import { type SocketRequest, socketNetwork } from '../network.js';
import { ForwardSocket, promisesToStayOpen } from './forward-socket.js';
import { editHead, withFields, withOrigin, withoutCredentials } from './request-head.js';

/** The sockets that end at an HTTP proxy, with what makes a login for each request on one. */
const forwarders = new WeakMap<Socket, (method: string, target: string) => ProxyLogin>();

/** The socket for requests in absolute form. It is the proxy's own, unless a 407 could be answered. */
export function forwardingSocket(
  { connection, proxy, login }: Extract<RouteConnection<Socket, Socket>, { kind: 'forward' }>,
  hops: Hops,
  { socket: options, timeout }: SocketRequest,
): Socket {
  const hop = hops.find((hop) => hop?.name === proxy) as Hop;
  const redial = (signal: AbortSignal): Promise<Socket> =>
    reachProxy(hop, socketNetwork(options), signal);
  const socket = canAnswer(hop) ? new ForwardSocket(connection, redial, timeout) : connection;
  forwarders.set(socket, login);
  return socket;
}

/** Addresses a request to the proxy or to the origin, whichever is at the other end of its socket. */
export function addressRequest(
  request: ClientRequest,
  socket: Socket,
  origin: string,
  inContext: InContext,
): void {
  const login = forwarders.get(socket)?.(request.method, origin + request.path);
  if (login === undefined) {
    editHead(request, withoutCredentials);
    return;
  }
  editHead(request, (head) => withFields(withOrigin(head, origin), login.fields));
  if (socket instanceof ForwardSocket) socket.begin(request, login, inContext);
  // A listener would not do: with one, Node neither drains an unwanted response nor throws an error.
  const emit = request.emit.bind(request) as (event: string, ...args: unknown[]) => boolean;
  request.emit = (event: string, ...args: unknown[]) => {
    if (event === 'error') return emit(event, explain(args[0] as Error));
    if (event === 'response') {
      const { headers } = args[0] as IncomingMessage;
      request.shouldKeepAlive &&= promisesToStayOpen((name) => headers[name]);
    }
    return emit(event, ...args);
  };
}

/** A 407 that Node's parser refuses is a 407 all the same. */
function explain(cause: Error & { rawPacket?: Buffer }): Error {
  if (!/^HTTP\/1\.\d +407/.test(cause?.rawPacket?.toString('latin1', 0, 32) ?? '')) return cause;
  const message = 'The proxy wants credentials, or other ones, and its 407 cannot be read';
  return new ProxyError('ProxyUnauthorized', message, { cause });
}
