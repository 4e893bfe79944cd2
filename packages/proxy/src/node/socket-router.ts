import type { Socket } from 'node:net';
import type { TlsOptions } from '@x/transport/node';
import { readOptions } from '../choose/options.js';
import { buildRouter, type Router, type RouterOptions } from '../route/router.js';
import { resolverOf, secure, socketNetwork } from './network.js';
import { pick, SOCKET_NAMES, type SocketOptions } from './options.js';

/** What `createRouter` takes on Node. */
export interface SocketRouterOptions extends RouterOptions, SocketOptions {
  /** TLS options for origins at the end of a tunnel. They never apply to the proxy. */
  readonly tls?: TlsOptions | undefined;
  /** undici's name for `tls`. */
  readonly requestTls?: TlsOptions | undefined;
}

/** Makes a router whose connections are Node's sockets. With no `proxy`, the environment chooses. */
export function createRouter(options: SocketRouterOptions = {}): Router<Socket> {
  const socket = { ...pick(options, SOCKET_NAMES), proxyTls: options.proxyTls };
  const tls = { ALPNProtocols: ['http/1.1'], ...options.requestTls, ...options.tls };
  return buildRouter(
    readOptions(options, false, () => process.env),
    {
      network: socketNetwork(socket),
      resolve: resolverOf(socket),
      onHandshake: options.onHandshake,
      optionNames: ['tls', 'requestTls', 'proxyTls', ...SOCKET_NAMES],
      tlsFor:
        ({ host, servername = tls.servername }) =>
        (tunnel, signal) =>
          secure(tunnel, host, { ...tls, servername }, signal),
    },
  );
}
