// What a client needs of proxies: which to use for a URL, and a connection through it.
import type { ResponseHead } from '@x/message';
import { Login, type ProxyLogin } from '../auth/login.js';
import { createChooser, type Hop, type Hops, isDirect, keyOf } from '../choose/chooser.js';
import type { ProxyOptions, Settings } from '../choose/options.js';
import { speaksHttp } from '../choose/proxy-url.js';
import { checkPort, isSecure, normalizeHost, portOf } from '../host.js';
import { connectionFailed } from '../proxy-error.js';
import { type Reach, tryInOrder } from './failover.js';
import { type HandshakeBytes, type TunnelRequest, tunnelThrough, type Wire } from './tunnel.js';

/** What both forms of `createRouter` take. */
export interface RouterOptions extends ProxyOptions {
  /** Sees the bytes of each handshake, and none of a tunnel's. */
  readonly onHandshake?: ((piece: HandshakeBytes) => void) | undefined;
}

/** Chooses routes. */
export interface Router<Connection> {
  /** The options that it understood. It does not warn of others, since they may be the caller's. */
  readonly optionNames: readonly string[];
  /** Whether a function chooses, so that a route cannot be kept for a whole origin. */
  readonly choosesPerRequest: boolean;
  /**
   * The route to an http or https URL. It is a promise only if the `proxy` function gave one.
   * `tunnel` keeps plain HTTP from being forwarded, and `servername` is the origin's name in TLS.
   */
  route(
    url: URL,
    options?: { readonly tunnel?: boolean | undefined; readonly servername?: string | undefined },
  ): Route<Connection> | Promise<Route<Connection>>;
}

/** The way to one origin. */
export interface Route<Connection> {
  /** Equal for the same origin, proxies and credentials. It holds no secret. */
  readonly key: string;
  /** Whether there is no proxy on it, so that `open` would only call `direct`. */
  readonly isDirect: boolean;
  /** Connects, until `signal` aborts. `timeout` only says how long each of a list may take to answer. */
  open<Direct>(options: {
    readonly signal: AbortSignal;
    readonly timeout: number;
    /** Connects with no proxy. */
    direct(signal: AbortSignal): Promise<Direct>;
  }): Promise<RouteConnection<Connection, Direct>>;
}

/** A connection to the origin, or with `forward` to a proxy that takes requests in absolute form. */
export type RouteConnection<Connection, Direct> =
  | { readonly kind: 'direct'; readonly connection: Direct }
  | {
      readonly kind: 'tunnel';
      readonly connection: Connection;
      /** The proxy's scheme, host and port. */
      readonly proxy: string;
      /** The reply to CONNECT. */
      readonly response: ResponseHead | undefined;
    }
  | {
      readonly kind: 'forward';
      readonly connection: Connection;
      readonly proxy: string;
      /** Call it for each attempt at a request, with the login of the attempt before. */
      login(method: string, target: string, previous?: ProxyLogin): ProxyLogin;
    };

/** How one kind of connection is made. */
export interface Network<Connection> {
  dial(proxy: Hop, signal: AbortSignal): Promise<Connection>;
  /** Starts TLS with an `https://` proxy, unless `dial` has. */
  secureProxy?(connection: Connection, proxy: Hop, signal: AbortSignal): Promise<Connection>;
  wire(connection: Connection): Wire<Connection>;
}

/** One connection that is wanted. */
export interface RouteRequest<Direct> extends TunnelRequest {
  readonly timeout: number;
  /** Whether an HTTP proxy may take the requests themselves. */
  readonly mayForward: boolean;
  direct(signal: AbortSignal): Promise<Direct>;
}

/** Connects by the first of the hops that can be reached. It starts no TLS with the origin. */
export function openRoute<Connection, Direct>(
  hops: Hops,
  network: Network<Connection>,
  request: RouteRequest<Direct>,
): Promise<RouteConnection<Connection, Direct>> {
  const { settings, signal } = request;
  return tryInOrder<RouteConnection<Connection, Direct>>(hops, request, async (hop, reach) => {
    if (hop === undefined) return { kind: 'direct', connection: await reach(request.direct) };
    const proxy = hop.name;
    if (request.mayForward && !settings.tunnelsAll && speaksHttp(hop.kind)) {
      const connection = await reachProxy(hop, network, signal, reach);
      return { kind: 'forward', connection, proxy, login: loginsFor(hop, settings) };
    }
    const { connection, response } = await tunnelThrough(hop, request, async (isFirst) =>
      network.wire(await reachProxy(hop, network, signal, isFirst ? reach : undefined)),
    );
    return { kind: 'tunnel', connection, proxy, response };
  });
}

/** Connects to a proxy. One that has been reached before, or shows a bad certificate, ends a list. */
export async function reachProxy<Connection>(
  hop: Hop,
  network: Network<Connection>,
  signal: AbortSignal,
  reach?: Reach,
): Promise<Connection> {
  const fail = (cause: unknown): never => {
    throw connectionFailed(cause);
  };
  const connection = await (reach
    ? reach((signal) => network.dial(hop, signal))
    : network.dial(hop, signal).catch(fail));
  if (hop.kind !== 'https' || network.secureProxy === undefined) return connection;
  return network.secureProxy(connection, hop, signal).catch(fail);
}

/** A Digest nonce stays with its connection, where the counts of its uses arrive in order. */
function loginsFor(hop: Hop, settings: Settings) {
  let last: Login | undefined;
  return (method: string, target: string, previous?: ProxyLogin): Login => {
    last = Login.isFor(previous, hop)
      ? previous
      : new Login(hop, method, target, settings.headersFor(false), last?.digest);
    return last;
  };
}

/** An origin that is reached by TLS. */
export interface SecureOrigin {
  /** As a URL spells it. */
  readonly host: string;
  readonly port: number;
  readonly servername: string | undefined;
}

/** What differs between the two forms of `createRouter`. */
export interface RouterParts<Connection> extends Pick<TunnelRequest, 'resolve' | 'onHandshake'> {
  readonly network: Network<Connection>;
  readonly optionNames: readonly string[];
  /** Gives what starts TLS in a tunnel, or throws if nothing can. */
  tlsFor(origin: SecureOrigin): (tunnel: Connection, signal: AbortSignal) => Promise<Connection>;
}

/** A router for one kind of connection. */
export function buildRouter<Connection>(
  settings: Settings,
  { network, optionNames, tlsFor, resolve, onHandshake }: RouterParts<Connection>,
): Router<Connection> {
  const choose = createChooser(settings);
  return {
    optionNames: [...settings.names, ...optionNames],
    choosesPerRequest: typeof settings.proxy === 'function',
    route(url, { tunnel = false, servername } = {}) {
      const { origin, hostname } = url;
      const [secure, givenPort] = [isSecure(url), portOf(url)];
      const routeOf = (hops: Hops): Route<Connection> => ({
        key: `${origin} ${keyOf(hops)}`,
        isDirect: isDirect(hops),
        async open({ signal, timeout, direct }) {
          if (isDirect(hops)) return { kind: 'direct', connection: await direct(signal) };
          const [host, port] = [normalizeHost(hostname), checkPort(givenPort)];
          const startTls = secure ? tlsFor({ host, port, servername }) : undefined;
          const opened = await openRoute(hops, network, {
            ...{ host, port, settings, resolve, onHandshake, signal, timeout, direct },
            mayForward: !secure && !tunnel,
          });
          if (opened.kind !== 'tunnel' || startTls === undefined) return opened;
          return { ...opened, connection: await startTls(opened.connection, signal) };
        },
      });
      const hops = choose(url);
      return hops instanceof Promise ? hops.then(routeOf) : routeOf(hops);
    },
  };
}
