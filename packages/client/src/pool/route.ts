// From a route that `@x/proxy` has chosen to a connection that a link can use.
import { MessageHeaders } from '@x/headers';
import type { Route, Router, StreamEndpoint } from '@x/proxy';
import type { Transport } from '@x/transport';
import { unbracketHost } from '@x/uri';
import type { Call } from '../request/call.js';
import type { OriginHead } from '../request/request-head.js';
import { Forwarder } from './forwarding.js';

/** Where `connect` is to connect: to an origin, or to its proxy. */
export type Endpoint = StreamEndpoint;

/** How one kind of connection is made: sockets, or pairs of streams. */
export interface Network<Socket> {
  readonly router: Router<Socket>;
  /** Connects to an origin, with no proxy. */
  connect(endpoint: Endpoint): Promise<Transport<Socket>>;
  /** Takes over a connection that the router has made. */
  adopt(connection: Socket): Transport<Socket>;
  /** Calls back once the event loop has looked at every connection, if the runtime can. */
  readonly afterPoll?: (run: () => void) => unknown;
}

/** A connection, and how requests are written on it. */
export interface Way<Socket> {
  readonly transport: Transport<Socket>;
  /** The proxy that reads the requests, if one does. */
  readonly forwarder?: Forwarder;
  address(call: Call<Socket>): OriginHead;
}

/** Makes a connection. The caller keeps the `timeout`, and aborts the signal at its end. */
export type Dial<Socket> = (signal: AbortSignal, timeout: number) => Promise<Way<Socket>>;

/** What dials a URL's origin along a route. */
export function dialAlong<Socket>(
  network: Network<Socket>,
  route: Route<Socket>,
  { origin, protocol, hostname, port }: URL,
  servername: string | undefined,
): Dial<Socket> {
  const secure = protocol === 'https:';
  const endpoint = {
    host: unbracketHost(hostname),
    port: port === '' ? (secure ? 443 : 80) : Number(port),
    secure,
    ...(servername !== undefined && { servername }),
  };
  const direct = (signal: AbortSignal): Promise<Transport<Socket>> =>
    network.connect({ ...endpoint, signal });

  return async (signal, timeout) => {
    if (route.isDirect) return { transport: await direct(signal), address: ownHead };
    const opened = await route.open({ signal, timeout, direct });
    const transport =
      opened.kind === 'direct' ? opened.connection : network.adopt(opened.connection);
    if (opened.kind !== 'forward') return { transport, address: headPastProxy };
    const forwarder = new Forwarder(origin, opened.login);
    return { transport, forwarder, address: (call) => forwarder.address(call) };
  };
}

function ownHead<Socket>({ head }: Call<Socket>): OriginHead {
  return head;
}

/** It is the origin that would read a field that was meant for the proxy. */
function headPastProxy<Socket>({ head }: Call<Socket>): OriginHead {
  if (!head.headers.has('proxy-authorization')) return head;
  const headers = new MessageHeaders(head.headers);
  headers.delete('proxy-authorization');
  return { ...head, headers };
}
