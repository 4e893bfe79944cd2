import { Agent, type AgentOptions, type RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { warnOfUnknownOptions } from '@x/headers/options';
import type { ResponseHead } from '@x/message';
import { captureContext, type InContext, withDeadline } from '@x/transport';
import { type Chooser, createChooser, type Hops, isDirect, keyOf } from '../../choose/chooser.js';
import { areParts, toConnectEvent } from '../../choose/options.js';
import { checkPort, normalizeHost } from '../../host.js';
import { ProxyError } from '../../proxy-error.js';
import { tunnelTimedOut } from '../../route/deadline.js';
import { openSocket } from '../network.js';
import {
  joinArguments,
  pick,
  type Routing,
  type RoutingOptions,
  readRouting,
  SOCKET_NAMES,
  TLS_NAMES,
} from '../options.js';
import { addressRequest } from './forwarding.js';
import { poolKey } from './pool-key.js';
import { hasField } from './request-head.js';
import { openDirect, openProxied, type Plan } from './request-socket.js';
import { TlsCache } from './tls-cache.js';
import {
  type AgentInternals,
  type AgentRequest,
  agentDestroyed,
  awaitSocket,
  base,
  type Created,
  failRequest,
  RequestWait,
} from './waiting-agent.js';

/** What `ProxyAgent` takes. The pool's options are those of `http.Agent`. */
export interface ProxyAgentOptions
  extends RoutingOptions,
    Pick<
      AgentOptions,
      'keepAliveMsecs' | 'maxSockets' | 'maxTotalSockets' | 'maxFreeSockets' | 'scheduling'
    > {
  /** Default: true. */
  readonly keepAlive?: boolean | undefined;
  /** What `http.Agent` calls `timeout`: milliseconds that a socket may be idle. */
  readonly socketTimeout?: number | undefined;
  /** Ties the agent to one protocol, which `http.globalAgent` and `https.globalAgent` need. */
  readonly protocol?: 'http:' | 'https:' | undefined;
  /** How many TLS sessions are kept to be resumed. Default: 100. */
  readonly maxCachedSessions?: number | undefined;
}

/** It holds secrets, so it is kept where a dump does not reach. */
interface RequestPlan extends Plan {
  readonly wait: RequestWait;
  readonly inContext: InContext;
}

const POOL_NAMES = `keepAliveMsecs maxSockets maxTotalSockets maxFreeSockets scheduling
  agentKeepAliveTimeoutBuffer`.split(/\s+/);
const OWN_NAMES = ['keepAlive', 'socketTimeout', 'protocol', 'defaultPort', 'maxCachedSessions'];

const KEY = Symbol('key');
const OPENED = Symbol('opened');
type Options = RequestOptions & {
  readonly [KEY]?: string;
  readonly [OPENED]?: Socket;
  readonly servername?: string | undefined;
};

/** Node asks for the default port before it tells the protocol. This stands for "none given". */
const NO_PORT = -1;

/**
 * An agent for `node:http`, `node:https` and `ws` that goes through a proxy and keeps connections
 * alive. Plain HTTP goes to an HTTP proxy in absolute form, and all else through a tunnel.
 */
export class ProxyAgent extends Agent {
  readonly #routing: Routing;
  readonly #choose: Chooser;
  readonly #tls: TlsCache;
  readonly #plans = new WeakMap<AgentRequest, RequestPlan>();
  /** The requests for which the `proxy` function has not yet answered. */
  readonly #choosing = new Set<RequestWait>();
  readonly #internals = this as unknown as AgentInternals;

  /** With no proxy, the environment chooses one for each request. */
  constructor(proxyOrOptions?: ProxyAgentOptions | string | URL, moreOptions?: ProxyAgentOptions) {
    const options = joinArguments(proxyOrOptions, moreOptions);
    const routing = readRouting(options, moreOptions !== undefined);
    warnOfUnknownOptions('ProxyAgent', options, [...routing.names, ...OWN_NAMES, ...POOL_NAMES]);
    // https-proxy-agent gives its second argument to `http.Agent`.
    const { keepAlive = true, socketTimeout = moreOptions?.timeout } = options;
    const timeout = socketTimeout === Infinity ? undefined : socketTimeout;
    super({ ...pick(options, POOL_NAMES), keepAlive, ...(timeout && { timeout }) });
    this.#routing = routing;
    this.#choose = createChooser(routing.settings);
    this.#tls = new TlsCache(options.maxCachedSessions ?? 100);
    // With no protocol of its own, an agent is accepted by both modules.
    const protocol = areParts(options) ? undefined : options.protocol;
    const { defaultPort = protocol ? defaultPortOf(protocol) : NO_PORT } =
      options as RequestOptions;
    Object.assign(this, { protocol, defaultPort });
  }

  override destroy(): void {
    for (const wait of this.#choosing) wait.abort(agentDestroyed());
    super.destroy();
  }

  /** Equal for requests that may share a connection. */
  override getName(options: RequestOptions = {}): string {
    const { [KEY]: key, servername }: Options = options;
    if (key === undefined) return base.getName(options);
    return key.startsWith('https:') ? `${key} ${servername}` : key;
  }

  /** Called by Node for each new connection. Called by you, it gives the callback a tunnel. */
  override createConnection(
    options: RequestOptions,
    callback?: (error: Error | null, socket: Socket) => void,
  ): Socket {
    const { [OPENED]: opened }: Options = options;
    if (opened) return opened;
    if (!callback)
      throw new TypeError('A tunnel takes time to open: give a callback, or use connect()');
    const protocol = options.protocol ?? this.#internals.protocol ?? 'http:';
    const port = options.port ?? defaultPortOf(protocol);
    const target = this.#target(protocol, options.host ?? 'localhost', port, options);
    openSocket(() => this.#choose(target.origin), target).then(
      (socket) => callback(null, socket),
      callback as (error: Error) => void,
    );
    return undefined as never;
  }

  /** @internal Node calls this for each request. */
  addRequest(request: AgentRequest, options: RequestOptions): void {
    try {
      this.#add(request, options);
    } catch (error) {
      failRequest(request, error);
    }
  }

  /** @internal Node calls this when a request needs a new connection. */
  createSocket(request: AgentRequest, options: Options, created: Created): void {
    const plan = this.#plans.get(request) as RequestPlan;
    const hand = (socket: Socket): void => {
      const timeout = request.timeout ?? this.#internals.options.timeout;
      if (timeout) socket.setTimeout(timeout);
      base.createSocket.call(this, request, { ...options, [OPENED]: socket } as Options, created);
    };
    // By now Node has taken the server name from the Host field, unless one was given.
    const beginTls = (tls: ConnectionOptions): TLSSocket =>
      this.#tls.connect(this.getName(options), { ...tls, servername: options.servername });
    let open = (signal: AbortSignal): Promise<Socket> =>
      openProxied(plan, beginTls, (response) => this.#announce(request, response), signal);
    if (isDirect(plan.hops)) {
      try {
        hand(openDirect(plan, beginTls));
        return;
      } catch (error) {
        open = () => Promise.reject(error);
      }
    }
    plan.inContext(() =>
      awaitSocket(this.#internals, request, options, {
        wait: plan.wait,
        open,
        hand(socket: Socket) {
          hand(socket);
          // The request hears of its socket in the next tick, and would have missed these.
          process.nextTick(() => {
            for (const event of socket.destroyed ? [] : ['connect', 'ready']) socket.emit(event);
          });
        },
      }),
    );
  }

  #target(protocol: string, name: string, givenPort: unknown, options: RequestOptions) {
    const routing = this.#routing;
    const [host, port] = [normalizeHost(name), checkPort(Number(givenPort))];
    const origin = `${protocol}//${host}${port === defaultPortOf(protocol) ? '' : `:${port}`}`;
    const forRequest = pick(options, SOCKET_NAMES);
    const isSecure = protocol === 'https:';
    const ownTls = isSecure ? pick(options, TLS_NAMES) : {};
    // Programs set `agent.options.ca` and the like on an agent that they did not make.
    const laterTls = isSecure ? pick(this.#internals.options, TLS_NAMES) : {};
    const tls = isSecure
      ? { ...routing.tls, ...ownTls, ...routing.overridingTls, ...laterTls }
      : undefined;
    const { keepAlive, keepAliveMsecs } = this as { keepAlive?: boolean; keepAliveMsecs?: number };
    const probes = { keepAlive, keepAliveInitialDelay: keepAliveMsecs };
    const socket = { noDelay: true, ...probes, ...routing.socket, ...forRequest };
    return {
      ...routing,
      host,
      port,
      origin,
      tls,
      socket,
      varying: { ...forRequest, ...ownTls, ...laterTls },
    };
  }

  #add(request: AgentRequest, options: RequestOptions): void {
    const { protocol, path } = request;
    if (protocol !== 'http:' && protocol !== 'https:') {
      throw new ProxyError('ProxyConfig', 'A global ProxyAgent needs the protocol option');
    }
    const defaultPort = defaultPortOf(protocol);
    const givenPort = options.port === NO_PORT ? defaultPort : options.port;
    const target = this.#target(protocol, request.host, givenPort, options);
    const { origin, port, tls, timeout } = target;
    if (port === defaultPort) dropPortFromHost(request, options, port);
    const { socketPath } = options;
    const inContext = captureContext();
    const idleTimeout = request.timeout ?? this.#internals.options.timeout;
    const wait = new RequestWait(request, idleTimeout, () =>
      inContext(() => request.emit('timeout')),
    );
    // Any other target, such as a whole URL, would send the proxy to a host of its own choosing.
    const isPath = path.startsWith('/');
    const mayForward = isPath && tls === undefined && !hasField(request, 'upgrade');

    const enqueue = (hops: Hops): void => {
      this.#plans.set(request, { ...target, hops, mayForward, socketPath, wait, inContext });
      request.prependOnceListener('socket', (socket) => {
        try {
          addressRequest(request, socket, origin, inContext);
        } catch (error) {
          request.destroy(error as Error);
        }
      });
      const key = `${origin} ${keyOf(hops)} ${mayForward} ${socketPath} ${poolKey(target.varying)}`;
      const planned: Options = { ...options, port, servername: tls?.servername, [KEY]: key };
      base.addRequest.call(this, request, planned);
    };

    const hops = socketPath ? [undefined] : this.#choose(origin + (isPath ? path : ''), request);
    if (!(hops instanceof Promise)) {
      enqueue(hops);
      return;
    }
    hops.catch(() => {});
    this.#choosing.add(wait);
    withDeadline(
      { timeout, signal: wait.begin(), timedOut: () => tunnelTimedOut(timeout) },
      () => hops,
    )
      .finally(() => {
        this.#choosing.delete(wait);
        wait.end();
      })
      .then(enqueue)
      .catch((error) => failRequest(request, error));
  }

  /** Tells of the last reply to CONNECT, as https-proxy-agent does. */
  #announce(request: AgentRequest, response: ResponseHead): void {
    if (request.listenerCount('proxyConnect') + this.listenerCount('proxyConnect') === 0) return;
    const event = toConnectEvent(response);
    request.emit('proxyConnect', event);
    this.emit('proxyConnect', event, request);
  }
}

function defaultPortOf(protocol: string): number {
  return protocol === 'https:' ? 443 : 80;
}

/** Node leaves a default port out of the Host field that it writes, but could not know this one. */
function dropPortFromHost(request: AgentRequest, options: RequestOptions, port: number): void {
  const isGiven = Object.keys(options.headers ?? {}).some((name) => /^host$/i.test(name));
  const host = request.getHeader('host');
  if (isGiven || request.headersSent || typeof host !== 'string') return;
  if (host.endsWith(`:${port}`)) request.setHeader('Host', host.slice(0, host.lastIndexOf(':')));
}
