import type { Socket } from 'node:net';
import { warnOfUnknownOptions } from '@x/headers/options';
import { createChooser } from '../choose/chooser.js';
import { checkPort, normalizeHost } from '../host.js';
import { openSocket } from './network.js';
import { joinArguments, type RoutingOptions, readRouting } from './options.js';

/** Idle milliseconds before TCP probes the peer, as with undici's own connector. */
const KEEP_ALIVE_DELAY = 60_000;

/** A function for undici's `connect` option. */
export type Connector = (
  origin: {
    readonly protocol: string;
    readonly hostname: string;
    readonly port: string | number;
    readonly servername?: string | null | undefined;
    readonly localAddress?: string | null | undefined;
  },
  callback: (...result: [error: null, socket: Socket] | [error: Error, socket: null]) => void,
) => void;

/** A connector for undici: `new Agent({ connect: createConnector() })`. It tunnels plain HTTP too. */
export function createConnector(
  proxyOrOptions?: RoutingOptions | string | URL,
  moreOptions?: RoutingOptions,
): Connector {
  const options = joinArguments(proxyOrOptions, moreOptions);
  const routing = readRouting(options, moreOptions !== undefined);
  warnOfUnknownOptions('createConnector', options, routing.names);
  const choose = createChooser(routing.settings);
  const tls = { ALPNProtocols: ['http/1.1'], ...routing.tls, ...routing.overridingTls };

  async function open(origin: Parameters<Connector>[0]): Promise<Socket> {
    const isSecure = origin.protocol === 'https:';
    const host = normalizeHost(origin.hostname);
    const port = checkPort(Number(origin.port || (isSecure ? 443 : 80)));
    const servername = tls.servername ?? origin.servername ?? undefined;
    const localAddress = origin.localAddress ?? routing.socket.localAddress;
    const socket = await openSocket(() => choose(`${origin.protocol}//${host}:${port}`), {
      ...routing,
      host,
      port,
      socket: { ...routing.socket, localAddress },
      tls: isSecure ? { ...tls, servername } : undefined,
    });
    return socket.setKeepAlive(true, KEEP_ALIVE_DELAY);
  }

  return (origin, callback) => {
    open(origin).then(
      (socket) => callback(null, socket),
      (error) => callback(error, null),
    );
  };
}
