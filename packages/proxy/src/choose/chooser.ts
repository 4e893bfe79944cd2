// From a URL to the proxies that may carry it.
import type { DigestSession } from '../auth/digest.js';
import type { Account } from '../auth/login.js';
import { ProxyError } from '../proxy-error.js';
import { isExempt } from './no-proxy.js';
import { type ProxyChoice, type ProxyParts, type Settings, urlOf } from './options.js';
import { parseTarget, variableFor } from './proxy-for.js';
import { type ProxyEndpoint, readProxyUrl } from './proxy-url.js';

/** A function may name a new proxy for each request. */
const MAX_REMEMBERED = 256;
const DIRECT: Hops = [undefined];

/** A proxy, and what has been learnt of it. It holds the credentials. */
export interface Hop extends Account, ProxyEndpoint {
  /** Tells it from the same proxy with other credentials. */
  readonly id: number;
  /** The session that last opened a tunnel. */
  digest: DigestSession | undefined;
}

/** What to try, in order. `undefined` is going direct. */
export type Hops = readonly (Hop | undefined)[];

/** Gives a promise only if the user's function does. */
export type Chooser = (url: URL | string, request?: unknown) => Hops | Promise<Hops>;

/** Checks a fixed proxy at once, so that a mistake shows where it was made. */
export function createChooser(settings: Settings): Chooser {
  const { proxy, noProxy } = settings;
  const known = new Map<string, Hop>();

  function hopAt(url: string, source?: string): Hop {
    let hop = known.get(url);
    if (hop === undefined) {
      if (known.size === MAX_REMEMBERED) known.delete(known.keys().next().value as string);
      hop = createHop(url, settings, source);
      known.set(url, hop);
    }
    return hop;
  }

  function hopsOf(choice: ProxyChoice): Hops {
    const list: readonly unknown[] = Array.isArray(choice) ? choice : [choice];
    if (list.length === 0) {
      throw new ProxyError(
        'ProxyConfig',
        'The list of proxies is empty; for direct, list undefined',
      );
    }
    return list.map((entry) => {
      const isDirect = entry === undefined || entry === false || entry === 'DIRECT';
      return isDirect ? undefined : hopAt(urlOf(entry as ProxyParts));
    });
  }

  const fixed = proxy === undefined || typeof proxy === 'function' ? undefined : hopsOf(proxy);
  return (target, request) => {
    if (fixed && !noProxy) return fixed;
    const url = typeof target === 'string' ? parseTarget(target) : target;
    if (proxy === undefined) {
      const chosen = variableFor(url, settings.envFor(url), noProxy);
      return chosen ? [hopAt(chosen.value, chosen.name)] : DIRECT;
    }
    if (noProxy && isExempt(noProxy, url)) return DIRECT;
    if (typeof proxy !== 'function') return fixed as Hops;
    // The function gets a copy, which it cannot use to redirect the request, and with no password.
    const shown = Object.assign(new URL(url), { username: '', password: '' });
    const choice = proxy(shown, request);
    return isPromise(choice) ? Promise.resolve(choice).then(hopsOf) : hopsOf(choice);
  };
}

let lastId = 0;

/** Reads a proxy's URL, and joins it with the options for logging in. */
export function createHop(url: string, settings: Settings, source?: string): Hop {
  const { kind, host, port, name, auth } = readProxyUrl(url, source);
  const { proxyAuthScheme, onProxyChallenge } = settings;
  return {
    kind,
    host,
    port,
    name,
    auth: settings.auth ?? auth,
    proxyAuthScheme,
    onProxyChallenge,
    id: ++lastId,
    asksFor: undefined,
    digest: undefined,
  };
}

/** Equal for lists whose connections can stand in for each other. It holds no secret. */
export function keyOf(hops: Hops): string {
  return hops.map((hop) => (hop ? `${hop.name}#${hop.id}` : 'direct')).join();
}

/** Whether the list has no proxy in it. */
export function isDirect(hops: Hops): boolean {
  return hops.every((hop) => hop === undefined);
}

function isPromise<Value>(value: Value | Promise<Value>): value is Promise<Value> {
  return typeof (value as Partial<Promise<Value>> | undefined)?.then === 'function';
}
