// Shared with @x/client/node. Outside the compatibility promise.
import type { Socket } from 'node:net';
import { dial as dialDirect, type TlsOptions } from '@x/transport/node';
import type { ProxyEndpoint } from './choose/proxy-url.js';
import { connect } from './node/connect.js';
import type { SocketOptions } from './node/options.js';
import { connectionFailed } from './proxy-error.js';
import type { TunnelOptions } from './route/open-tunnel.js';

export type { SocketOptions, TlsOptions };

/** Connects along a route. */
export function dial(
  route:
    | { readonly kind: 'direct'; readonly socketPath?: string | undefined }
    | { readonly kind: 'tunnel' | 'forward'; readonly proxy: ProxyEndpoint },
  options: TunnelOptions & SocketOptions & { readonly tls?: TlsOptions | undefined },
): Promise<Socket> {
  const { timeout: _, ...plain } = options;
  if (route.kind === 'direct') return dialDirect({ ...plain, path: route.socketPath });
  const { name, auth, host, port, kind } = route.proxy;
  if (route.kind === 'tunnel') return connect({ ...options, proxy: name, auth });
  const tls = kind === 'https' ? { ...options.proxyTls } : undefined;
  return dialDirect({ ...plain, host, port, tls }).catch((cause) => {
    throw connectionFailed(cause);
  });
}
