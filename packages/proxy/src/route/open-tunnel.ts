import { warnOfUnknownOptions } from '@x/headers/options';
import type { ResponseHead } from '@x/message';
import { withDeadline } from '@x/transport';
import type { ProxyAuthOptions } from '../auth/login.js';
import { createHop } from '../choose/chooser.js';
import { readOptions, urlOf } from '../choose/options.js';
import type { ConnectHandshakeOptions } from '../handshake/connect-handshake.js';
import { checkPort, normalizeHost } from '../host.js';
import { connectionFailed, ProxyError } from '../proxy-error.js';
import { checkTimeout, type DeadlineOptions, tunnelTimedOut } from './deadline.js';
import { type StreamPair, streamWire } from './stream-wire.js';
import { type HandshakeBytes, tunnelThrough } from './tunnel.js';

/** What every way of opening a tunnel takes. `auth` replaces credentials in the proxy's URL. */
export interface TunnelOptions extends ConnectHandshakeOptions, DeadlineOptions, ProxyAuthOptions {
  /** Sees the bytes of the handshake, and none of the tunnel's. */
  readonly onHandshake?: ((piece: HandshakeBytes) => void) | undefined;
}

/** An open tunnel. The first bytes of `readable` are the target's. */
export interface Tunnel extends StreamPair {
  /** The reply to CONNECT; `undefined` for SOCKS. */
  readonly response: ResponseHead | undefined;
}

/** What `openTunnel` takes. */
export interface OpenTunnelOptions extends TunnelOptions {
  /** The proxy that the streams lead to, read for its scheme and credentials. Default: CONNECT. */
  readonly proxy?: string | URL | undefined;
  /** Gives the IP address of a name, for `socks4://` and `socks5://`. Without it the proxy does. */
  readonly resolve?: ((name: string) => string | Promise<string>) | undefined;
  /** Gives new streams to the proxy, for one that closes after a 407. */
  readonly reconnect?: (() => StreamPair | Promise<StreamPair>) | undefined;
}

const OPTION_NAMES =
  `proxy host port auth headers limits timeout signal onHandshake resolve reconnect
  proxyAuth proxyAuthScheme onProxyChallenge proxyHeaders uri token`.split(/\s+/);
/** Stands for an HTTP proxy whose URL was not given (RFC 6761, section 6.4). */
const UNNAMED = 'http://proxy.invalid';

/** Opens a tunnel over streams that lead to a proxy. If it fails, both streams are closed. */
export async function openTunnel(streams: StreamPair, options: OpenTunnelOptions): Promise<Tunnel> {
  const first = streamWire(streams);
  try {
    warnOfUnknownOptions('openTunnel', options, OPTION_NAMES);
    const { host, port, limits, onHandshake, resolve, reconnect, signal, ...others } = options;
    const settings = readOptions(others, true);
    const { proxy = UNNAMED } = settings;
    if (typeof proxy === 'function' || Array.isArray(proxy)) {
      throw new ProxyError(
        'ProxyConfig',
        'The streams lead to one proxy; to choose, use createRouter',
      );
    }
    const hop = createHop(urlOf(proxy as string | URL), settings);
    const target = { host: normalizeHost(host), port: checkPort(port) };
    const timeout = checkTimeout(options.timeout);
    const { connection, response } = await withDeadline(
      { timeout, signal, timedOut: () => tunnelTimedOut(timeout) },
      (signal) =>
        tunnelThrough(
          hop,
          { ...target, settings, limits, onHandshake, resolve, signal },
          async (isFirst) => {
            try {
              return isFirst ? first : reconnect && streamWire(await reconnect());
            } catch (cause) {
              throw connectionFailed(cause);
            }
          },
        ),
    );
    return { ...connection, response };
  } catch (error) {
    first.close(error);
    throw error;
  }
}
