// The socket that a request gets. As with `https.Agent`, it gets it before TLS is ready, so that its
// listeners hear `secureConnect` and can still stop the request from being sent.
import { connect, type NetConnectOpts, type Socket } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import type { ResponseHead } from '@x/message';
import { Deadline, withDeadline } from '@x/transport';
import { unbracketHost } from '@x/uri';
import type { Hops } from '../../choose/chooser.js';
import { ProxyError } from '../../proxy-error.js';
import { connectionTimedOut, tunnelTimedOut } from '../../route/deadline.js';
import { openSocketRoute, type SocketRequest, withResponse } from '../network.js';
import { forwardingSocket } from './forwarding.js';

/** How one request connects. */
export interface Plan extends SocketRequest {
  readonly hops: Hops;
  readonly mayForward: boolean;
  readonly socketPath: string | undefined;
}

/** Starts TLS, and does not wait for it. */
type BeginTls = (options: ConnectionOptions) => TLSSocket;

/** Connects with no proxy, just as Node's agents do. */
export function openDirect(plan: Plan, beginTls: BeginTls): Socket {
  const { port, socketPath: path, tls, timeout } = plan;
  const to = { ...plan.socket, host: unbracketHost(plan.host), port, path };
  const socket = tls ? beginTls({ ...tls, ...to }) : connect(to as NetConnectOpts);
  socket.setNoDelay(plan.socket.noDelay);
  return limitWait(socket, timeout, () => connectionTimedOut(timeout));
}

/** Connects by a proxy. `onReply` hears the last reply to CONNECT, whether or not it is a refusal. */
export async function openProxied(
  plan: Plan,
  beginTls: BeginTls,
  onReply: (response: ResponseHead) => void,
  signal: AbortSignal,
): Promise<Socket> {
  const { hops, tls, timeout, mayForward } = plan;
  const timedOut = (): Error => tunnelTimedOut(timeout);
  const due = performance.now() + timeout;
  const opened = await withDeadline({ timeout, signal, timedOut }, (signal) =>
    openSocketRoute(hops, plan, mayForward, signal),
  ).catch((error) => {
    if (error instanceof ProxyError && error.response) onReply(error.response);
    throw error;
  });
  if (opened.kind === 'forward') return forwardingSocket(opened, hops, plan);
  const socket = opened.connection;
  const response = opened.kind === 'tunnel' ? opened.response : undefined;
  try {
    if (response) onReply(response);
    signal.throwIfAborted();
    if (tls === undefined) return withResponse(socket, response);
    const to = {
      socket,
      host: unbracketHost(plan.host),
      highWaterMark: socket.writableHighWaterMark,
    };
    const secure = limitWait(beginTls({ ...tls, ...to }), due - performance.now(), timedOut);
    return withResponse(secure, response);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Destroys a socket that is not ready in time. */
function limitWait(socket: Socket, delay: number, timedOut: () => Error): Socket {
  const deadline = new Deadline(() => socket.destroy(timedOut()));
  const clear = (): void => deadline.clear();
  deadline.set(delay);
  return socket
    .once('encrypted' in socket ? 'secureConnect' : 'connect', clear)
    .once('close', clear);
}
