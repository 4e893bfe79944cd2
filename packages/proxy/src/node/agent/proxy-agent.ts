import { Agent, type AgentOptions, type RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import { warnOfUnknownOptions } from '@x/headers/options';
import { captureContext, type InContext, withDeadline } from '@x/transport';
import { unbracketHost } from '@x/uri';
import { type Chooser, createChooser, type Hops, isDirect, keyOf } from '../../choose/chooser.js';
import { areParts, toConnectEvent } from '../../choose/options.js';
import { parseTarget } from '../../choose/proxy-for.js';
import { checkPort, normalizeHost } from '../../host.js';
import { ProxyError } from '../../proxy-error.js';
import { connectionTimedOut, tunnelTimedOut } from '../../route/deadline.js';
import { openSocket, openSocketRoute, type SocketRequest, withResponse } from '../network.js';
import {
  joinArguments,
  pick,
  type Routing,
  type RoutingOptions,
  readRouting,
  SOCKET_NAMES,
  TLS_NAMES,
} from '../options.js';
import { addressRequest, forwardingSocket } from './forwarding.js';
import { connectPlain, limitWait, SessionCache } from './origin-socket.js';
import { poolKey } from './pool-key.js';
import { hasField } from './request-head.js';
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

/** How one request connects. It holds secrets, so it is kept where a dump does not reach. */
interface Plan extends SocketRequest {
  readonly hops: Hops;
  readonly mayForward: boolean;
  readonly socketPath: string | undefined;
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
  readonly #sessions: SessionCache;
  readonly #plans = new WeakMap<AgentRequest, Plan>();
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
    this.#sessions = new SessionCache(options.maxCachedSessions ?? 100);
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
    openSocket(() => this.#choose(new URL(target.origin)), target).then(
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
    const plan = this.#plans.get(request) as Plan;
    const hand = (socket: Socket): void => {
      const timeout = request.timeout ?? this.#internals.options.timeout;
      if (timeout) socket.setTimeout(timeout);
      base.createSocket.call(this, request, { ...options, [OPENED]: socket } as Options, created);
    };
    let open = (signal: AbortSignal): Promise<Socket> =>
      this.#openProxied(request, plan, options, signal);
    if (isDirect(plan.hops)) {
      try {
        hand(this.#openDirect(plan, options));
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
    const tls =
      protocol === 'https:'
        ? { ...routing.tls, ...pick(options, TLS_NAMES), ...routing.overridingTls }
        : undefined;
    const { keepAlive, keepAliveMsecs } = this as { keepAlive?: boolean; keepAliveMsecs?: number };
    const probes = { keepAlive, keepAliveInitialDelay: keepAliveMsecs };
    const socket = { noDelay: true, ...probes, ...routing.socket, ...forRequest };
    return { ...routing, host, port, origin, tls, socket, forRequest };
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
      const key = `${origin} ${keyOf(hops)} ${poolKey([mayForward, socketPath, tls, target.forRequest])}`;
      const planned: Options = { ...options, port, servername: tls?.servername, [KEY]: key };
      base.addRequest.call(this, request, planned);
    };

    const hops = socketPath
      ? [undefined]
      : this.#choose(parseTarget(origin + (isPath ? path : '')), request);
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

  #openDirect(plan: Plan, options: Options): Socket {
    const { port, socketPath: path, tls, timeout } = plan;
    const to = { ...plan.socket, host: unbracketHost(plan.host), port, path };
    // By now Node has taken the server name from the Host field, unless one was given.
    const { servername } = options;
    const socket = tls
      ? this.#sessions.connect(this.getName(options), { ...tls, ...to, servername })
      : connectPlain(to);
    return limitWait(socket.setNoDelay(plan.socket.noDelay), timeout, () =>
      connectionTimedOut(timeout),
    );
  }

  async #openProxied(
    request: AgentRequest,
    plan: Plan,
    options: Options,
    signal: AbortSignal,
  ): Promise<Socket> {
    const { hops, tls, timeout, mayForward } = plan;
    const timedOut = (): Error => tunnelTimedOut(timeout);
    const due = performance.now() + timeout;
    const opened = await withDeadline({ timeout, signal, timedOut }, (signal) =>
      openSocketRoute(hops, plan, mayForward, signal),
    ).catch((error) => {
      if (error instanceof ProxyError) this.#announce(request, error.response);
      throw error;
    });
    if (opened.kind === 'forward') return forwardingSocket(opened, hops, plan);
    let socket = opened.connection;
    const response = opened.kind === 'tunnel' ? opened.response : undefined;
    try {
      this.#announce(request, response);
      signal.throwIfAborted();
      if (tls) {
        const { writableHighWaterMark: highWaterMark } = socket;
        const to = {
          socket,
          highWaterMark,
          host: unbracketHost(plan.host),
          servername: options.servername,
        };
        socket = this.#sessions.connect(this.getName(options), { ...tls, ...to });
        limitWait(socket, due - performance.now(), timedOut);
      }
    } catch (error) {
      socket.destroy();
      throw error;
    }
    return withResponse(socket, response);
  }

  /** Tells of the last reply to CONNECT, as https-proxy-agent does. */
  #announce(request: AgentRequest, response: ProxyError['response']): void {
    if (response === undefined) return;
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
