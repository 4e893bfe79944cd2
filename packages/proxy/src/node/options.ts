// The options of Node's sockets, sorted by the connection that each is for.
import type { LookupFunction, TcpNetConnectOpts } from 'node:net';
import type { TlsOptions } from '@x/transport/node';
import { areParts, type ProxyOptions, readOptions, type Settings } from '../choose/options.js';
import { checkTimeout } from '../route/deadline.js';
import type { TunnelOptions } from '../route/open-tunnel.js';

/** How the first hop is made. The other options of `net.connect` are passed on too. */
export interface SocketOptions
  extends Pick<
    TcpNetConnectOpts,
    'autoSelectFamily' | 'autoSelectFamilyAttemptTimeout' | 'hints' | 'localPort' | 'noDelay'
  > {
  /** TLS options for an `https://` proxy. They never apply to the target. */
  readonly proxyTls?: TlsOptions | undefined;
  /** Replaces `dns.lookup`, for the proxy's name and for a target's under `socks4://` or `socks5://`. */
  readonly lookup?: LookupFunction | undefined;
  /** The IP version that names resolve to: 4, 6, or 0 for either. */
  readonly family?: number | undefined;
  /** The local address to connect from. */
  readonly localAddress?: string | undefined;
}

/** How connections to many origins are made. TLS options may also be given as `https.Agent` takes them. */
export interface RoutingOptions
  extends Omit<TunnelOptions, 'host' | 'port' | 'signal' | 'auth' | 'headers'>,
    ProxyOptions,
    SocketOptions,
    Omit<TlsOptions, 'lookup'> {
  /** Replaces credentials in the proxy's URL. Text is `user:password`, or that in Base64. */
  readonly auth?: TunnelOptions['auth'] | string;
  /** More fields for CONNECT. */
  readonly headers?: ProxyOptions['proxyHeaders'];
  /** TLS options for origins. They never apply to the proxy. */
  readonly tls?: TlsOptions | undefined;
  /** undici's name for `tls`. */
  readonly requestTls?: TlsOptions | undefined;
  /** With `port`, the proxy, as https-proxy-agent 5 takes it. */
  readonly host?: string | null | undefined;
  readonly port?: string | number | null | undefined;
}

/** What `net.connect` takes, besides where to connect. */
export const SOCKET_NAMES: readonly string[] = `allowHalfOpen autoSelectFamily
  autoSelectFamilyAttemptTimeout blockList family highWaterMark hints localAddress localPort lookup
  noDelay typeOfService`.split(/\s+/);

/** What `https.request` passes on to TLS. */
export const TLS_NAMES: readonly string[] = `ALPNProtocols allowPartialTrustChain ca cert
  checkServerIdentity ciphers clientCertEngine crl dhparam ecdhCurve enableTrace honorCipherOrder key
  maxVersion minDHSize minVersion passphrase pfx privateKeyEngine privateKeyIdentifier pskCallback
  rejectUnauthorized requestOCSP secureContext secureOptions secureProtocol servername session
  sessionIdContext sigalgs`.split(/\s+/);

/** The options that have one of these names, and a value. */
export function pick(options: object, names: readonly string[]): Record<string, unknown> {
  const picked: Record<string, unknown> = {};
  for (const name in options) {
    const value = options[name as keyof object];
    if (value !== undefined && names.includes(name)) picked[name] = value;
  }
  return picked;
}

/** The checked options of `ProxyAgent` or of a connector. */
export interface Routing extends Pick<TunnelOptions, 'limits' | 'onHandshake'> {
  readonly settings: Settings;
  readonly timeout: number;
  readonly socket: SocketOptions;
  readonly tls: TlsOptions;
  /** Those that were given as `https.Agent` takes them. There they override a request's. */
  readonly overridingTls: TlsOptions;
  readonly names: readonly string[];
}

/** Makes one object of both arguments. `new HttpsProxyAgent(url, options)` is `{ uri, ...options }`. */
export function joinArguments<Options extends RoutingOptions>(
  first: Options | string | URL | undefined,
  second: Options | undefined,
): Options {
  const isOptions =
    first === undefined ||
    (Object.prototype.toString.call(first) === '[object Object]' && !Object(first).searchParams);
  if (isOptions) return { ...(first as Options), ...second };
  if (second === undefined) return { proxy: first } as Options;
  // There, 0 is no timeout.
  return { ...second, timeout: second.timeout || undefined, uri: first } as Options;
}

/** Checks options at once, so that a mistake shows where it was made. */
export function readRouting(options: RoutingOptions, hasSecondArgument: boolean): Routing {
  const settings = readOptions(options, true, () => process.env);
  const bare: TlsOptions = pick(options, TLS_NAMES);
  // https-proxy-agent gives these to an https proxy, so there they must not loosen the origin's checks.
  const { uri, protocol, secureProxy } = options as Record<string, unknown>;
  const areForProxy = areParts(options)
    ? Boolean(secureProxy) || /^https/i.test(String(protocol))
    : hasSecondArgument && /^\s*https:/i.test(String(uri));
  const proxyTls = { ...(areForProxy && bare), ...options.proxyTls };
  return {
    settings,
    timeout: checkTimeout(options.timeout),
    limits: options.limits,
    onHandshake: options.onHandshake,
    socket: { ...pick(options, SOCKET_NAMES), proxyTls },
    tls: { ...options.requestTls, ...options.tls },
    overridingTls: areForProxy ? {} : bare,
    names: ['tls', 'proxyTls', 'requestTls', 'timeout', 'limits', 'onHandshake'].concat(
      settings.names,
      SOCKET_NAMES,
      TLS_NAMES,
    ),
  };
}
