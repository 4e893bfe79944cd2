import type { Route } from '@x/proxy';
import { Deadline } from '@x/transport';
import { timedOut } from '../client-error.js';
import type { Call, Holder } from '../request/call.js';
import { absoluteTarget } from '../request/request-head.js';
import type { Settings } from '../settings.js';
import { Pool } from './pool.js';
import { dialAlong, type Network } from './route.js';

/** All the pools of a client, and the calls whose proxy is still being chosen. */
export class Pools<Socket> implements Holder<Socket> {
  readonly #network: Network<Socket>;
  readonly #settings: Settings;
  readonly #onEmpty: () => void;
  readonly #pools = new Map<string, Pool<Socket>>();
  readonly #routing = new Map<Call<Socket>, Deadline>();
  #isDraining = false;

  /** `onEmpty` is called when `isEmpty` may have become true. */
  constructor(network: Network<Socket>, settings: Settings, onEmpty: () => void) {
    this.#network = network;
    this.#settings = settings;
    this.#onEmpty = onEmpty;
  }

  /** Whether it has neither connections nor calls. */
  get isEmpty(): boolean {
    return this.#pools.size === 0 && this.#routing.size === 0;
  }

  /** Gives a call to the pool of its origin and route. Any failure is the call's. */
  submit(call: Call<Socket>, url: URL): void {
    const { router } = this.#network;
    const { origin } = url;
    const { servername, tunnel: wantsTunnel } = call.options;
    const { head } = call;
    const isPlain = head.rawTarget[0] === '/' && head.method !== 'CONNECT';
    const tunnel = wantsTunnel === true || (!isPlain && absoluteTarget(origin, head) === undefined);
    const place = tunnel || servername !== undefined ? `${origin} ${tunnel} ${servername}` : origin;
    const known = router.choosesPerRequest ? undefined : this.#pools.get(place);
    // The caller may change its URL while the proxy is being chosen.
    if (known === undefined) this.#route(call, new URL(url), place, tunnel);
    else known.submit(call);
  }

  /** Closes each connection as soon as no call needs it. */
  drain(): void {
    this.#isDraining = true;
    for (const pool of this.#pools.values()) pool.drain();
  }

  /** Fails every call, and closes every connection. */
  destroy(reason: unknown): void {
    for (const call of this.#routing.keys()) this.drop(call, reason);
    for (const pool of this.#pools.values()) pool.destroy(reason);
  }

  drop(call: Call<Socket>, reason: unknown): void {
    if (!this.#stopWaiting(call)) return;
    call.fail(reason);
    this.#onEmpty();
  }

  #route(call: Call<Socket>, url: URL, place: string, tunnel: boolean): void {
    const { router } = this.#network;
    const { servername } = call.options;
    const follow = (route: Route<Socket>): void => {
      const key = router.choosesPerRequest ? `${place} ${route.key}` : place;
      (this.#pools.get(key) ?? this.#addPool(key, route, url, servername)).submit(call);
    };
    try {
      const route = router.route(new URL(url), { tunnel, servername });
      // The user's function may have aborted the call.
      call.options.signal?.throwIfAborted();
      if ('then' in route) this.#awaitRoute(call, route, follow);
      else follow(route);
    } catch (error) {
      call.fail(error);
    }
  }

  #awaitRoute(
    call: Call<Socket>,
    chosen: Promise<Route<Socket>>,
    follow: (route: Route<Socket>) => void,
  ): void {
    const timeout = call.timeouts.connect;
    const deadline = new Deadline(() => this.drop(call, timedOut('connect', timeout)));
    deadline.set(timeout);
    call.holder = this;
    this.#routing.set(call, deadline);
    chosen.then(
      (route) => this.#stopWaiting(call) && follow(route),
      (error: unknown) => this.drop(call, error),
    );
  }

  #stopWaiting(call: Call<Socket>): boolean {
    this.#routing.get(call)?.clear();
    return this.#routing.delete(call);
  }

  #addPool(
    key: string,
    route: Route<Socket>,
    url: URL,
    servername: string | undefined,
  ): Pool<Socket> {
    const dial = dialAlong(this.#network, route, url, servername);
    const pool = new Pool(dial, this.#settings, this.#network.afterPoll, () => {
      if (this.#pools.get(key) === pool) this.#pools.delete(key);
      this.#onEmpty();
    });
    this.#pools.set(key, pool);
    if (this.#isDraining) pool.drain();
    return pool;
  }
}
