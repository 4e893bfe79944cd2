import type { TLSSocket } from 'node:tls';
import { warnOfUnknownOptions } from '@x/headers/options';
import type { TlsOptions } from '@x/transport/node';
import { createChooser } from '../choose/chooser.js';
import { type ProxyOptions, readOptions } from '../choose/options.js';
import { checkPort, normalizeHost } from '../host.js';
import { ProxyError } from '../proxy-error.js';
import { checkTimeout } from '../route/deadline.js';
import type { TunnelOptions } from '../route/open-tunnel.js';
import { openSocket, type TunnelSocket } from './network.js';
import { pick, SOCKET_NAMES, type SocketOptions } from './options.js';
import { deliverBeforeError } from './socket-wire.js';

/** What `connect` takes. */
export interface ConnectOptions extends TunnelOptions, SocketOptions {
  /** A URL, a list or a function. A function is given `http://host:port/`, or with `tls` https. */
  readonly proxy: NonNullable<ProxyOptions['proxy']>;
  /** Starts TLS with the target once the tunnel is open, within the same deadline. */
  readonly tls?: TlsOptions | boolean | undefined;
}

const OPTION_NAMES =
  `proxy host port auth headers limits timeout signal onHandshake tls proxyTls noProxy
  proxyAuth proxyAuthScheme onProxyChallenge proxyHeaders uri token getProxyForUrl onProxyAuth`
    .split(/\s+/)
    .concat(SOCKET_NAMES);

/** Opens a tunnel and starts TLS in it. The certificate is checked against `host`. */
export function connect(
  options: ConnectOptions & { tls: TlsOptions | true },
): Promise<TLSSocket & TunnelSocket>;
/** Opens a tunnel. The socket's first bytes are the target's, however late they are read. */
export function connect(options: ConnectOptions): Promise<TunnelSocket>;
export async function connect(options: ConnectOptions): Promise<TunnelSocket> {
  warnOfUnknownOptions('connect', options, OPTION_NAMES);
  // Here the host is the target's, and never a proxy's.
  const settings = readOptions(
    { ...options, host: undefined, hostname: undefined } as ProxyOptions,
    true,
  );
  if (!settings.proxy) throw new ProxyError('ProxyConfig', 'The proxy is missing: give its URL');
  const choose = createChooser(settings);
  const [host, port] = [normalizeHost(options.host), checkPort(options.port)];
  const tls = options.tls === true ? {} : options.tls || undefined;
  const socket = await openSocket(() => choose(`http${tls ? 's' : ''}://${host}:${port}`), {
    host,
    port,
    tls,
    settings,
    limits: options.limits,
    onHandshake: options.onHandshake,
    signal: options.signal,
    timeout: checkTimeout(options.timeout),
    socket: { ...pick(options, SOCKET_NAMES), proxyTls: options.proxyTls },
  });
  if (socket.readableLength > 0) deliverBeforeError(socket);
  return socket;
}
