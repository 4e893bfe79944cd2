// The options that choose a proxy and log in to it, and the names that other libraries have for them.
import { MessageHeaders, type MessageHeadersInit } from '@x/message';
import { bracketHost } from '@x/uri';
import type { ProxyCredentials } from '../auth/credentials.js';
import type { ProxyAuthOptions } from '../auth/login.js';
import { checkConnectHeaders } from '../handshake/connect-handshake.js';
import { isSecure } from '../host.js';
import { ProxyError } from '../proxy-error.js';
import type { ProxyEnvironment } from './proxy-for.js';

/** A proxy in parts, as axios and https-proxy-agent 5 take it. */
export interface ProxyParts {
  readonly protocol?: string | null | undefined;
  readonly host?: string | null | undefined;
  readonly hostname?: string | null | undefined;
  readonly port?: string | number | null | undefined;
  readonly auth?: ProxyCredentials | string | null | undefined;
}

/** A proxy, or `undefined` or `false` for going direct, or a list of those to try in order. */
export type ProxyChoice =
  | string
  | URL
  | ProxyParts
  | false
  | undefined
  | readonly (string | URL | ProxyParts | false | undefined)[];

/** Chooses the proxy for a URL. */
export type ProxyResolver = (url: URL) => ProxyChoice | Promise<ProxyChoice>;

/** How a proxy is chosen, and what it is told. */
export interface ProxyOptions extends ProxyAuthOptions {
  /** A URL, `false` to go direct, a list, or a function. Without it, `env` chooses. */
  readonly proxy?: ProxyChoice | ProxyResolver;
  /** The variables that choose a proxy. On Node the default is `process.env`, as it is at the time. */
  readonly env?: ProxyEnvironment | undefined;
  /** Hosts that go direct, whatever `proxy` says. It replaces the variable `no_proxy`. */
  readonly noProxy?: string | undefined;
  /** Replaces credentials in the proxy's URL. */
  readonly proxyAuth?: ProxyCredentials | undefined;
  /** More fields for an HTTP proxy, on CONNECT and on plain requests. */
  readonly proxyHeaders?: MessageHeadersInit | (() => MessageHeadersInit) | undefined;
  /** Sends plain HTTP through a tunnel too. */
  readonly proxyTunnel?: boolean | undefined;
  /** undici's name for `proxy`. */
  readonly uri?: string | URL | undefined;
  /** undici's option: the value of Proxy-Authorization. */
  readonly token?: string | undefined;
  /** undici's option: replaces `http_proxy`, and serves https too if nothing else does. */
  readonly httpProxy?: string | undefined;
  /** undici's option: replaces `https_proxy`. */
  readonly httpsProxy?: string | undefined;
  /** proxy-agent's option: as a function for `proxy`, but with a string, and `''` for direct. */
  getProxyForUrl?(url: string, request: unknown): string | Promise<string>;
}

/** What is read too, but has no place in the types of every caller. */
interface Given extends ProxyOptions, ProxyParts {
  readonly headers?: ProxyOptions['proxyHeaders'];
  readonly secureProxy?: boolean;
  readonly proxyEnv?: ProxyEnvironment;
  onProxyAuth?(challenge: { response: ProxyConnectEvent; scheme: string }): Promise<{
    headers?: MessageHeadersInit;
  }>;
}

/** A proxy's reply in the shape that https-proxy-agent gives it. */
export interface ProxyConnectEvent {
  readonly statusCode: number;
  readonly statusText: string;
  /** By their names in lower case. A repeated field is a list. */
  readonly headers: Record<string, string | string[] | undefined>;
}

/** The options in one form. They hold secrets, so keep them where a dump does not reach. */
export interface Settings extends ProxyAuthOptions {
  /** `request` is the agent's, for `getProxyForUrl`. */
  readonly proxy: ProxyChoice | ((url: URL, request: unknown) => ReturnType<ProxyResolver>);
  readonly noProxy: string | undefined;
  readonly auth: ProxyCredentials | undefined;
  readonly tunnelsAll: boolean;
  /** The options that were understood. */
  readonly names: readonly string[];
  envFor(url: URL): ProxyEnvironment;
  /** The user's fields for CONNECT, or for a plain request. Do not change them. */
  headersFor(isConnect: boolean): MessageHeaders;
}

const NAMES =
  `proxy env noProxy proxyAuth proxyAuthScheme onProxyChallenge proxyHeaders proxyTunnel uri
  token httpProxy httpsProxy getProxyForUrl proxyEnv onProxyAuth`.split(/\s+/);
const WITH_BARE_NAMES = [...NAMES, 'auth', 'headers'];
/** Those of `url.parse` are among them. */
const WITH_PARTS = WITH_BARE_NAMES.concat(
  'protocol host hostname port secureProxy href slashes path pathname search query hash'.split(' '),
);
const NO_FIELDS = /* @__PURE__ */ new MessageHeaders();
const SCHEMES = [undefined, 'basic', 'digest', 'any'];

/** Whether the options are themselves a proxy in parts. */
export function areParts({ proxy, uri, host, hostname }: ProxyOptions & ProxyParts): boolean {
  return proxy === undefined && uri === undefined && Boolean(host ?? hostname);
}

/**
 * Checks options. `auth` and `headers` are for the proxy if `isAllProxy` says that the caller has
 * no other use for them, or if the proxy is named as another library names it.
 */
export function readOptions(
  options: ProxyOptions,
  isAllProxy: boolean,
  defaultEnv: () => ProxyEnvironment = () => ({}),
): Settings {
  const given: Given = options;
  const { proxyAuthScheme, httpProxy, httpsProxy, getProxyForUrl, noProxy } = given;
  const inParts = areParts(given);
  const isForeign = inParts || Boolean(given.uri ?? httpProxy ?? httpsProxy ?? getProxyForUrl);
  const { auth, headers }: Given = isAllProxy || isForeign ? given : {};
  const onProxyChallenge = given.onProxyChallenge ?? hookOf(given);
  if (!SCHEMES.includes(proxyAuthScheme)) throw mustBe('proxyAuthScheme', 'basic, digest or any');
  if (onProxyChallenge !== undefined && typeof onProxyChallenge !== 'function') {
    throw mustBe('onProxyChallenge', 'a function');
  }
  // undici's `auth` is Base64, which has no colon.
  const isEncoded = typeof auth === 'string' && !inParts && !auth.includes(':');
  const token = given.token ?? (isEncoded ? `Basic ${auth}` : undefined);
  const forAll = fieldsOf(given.proxyHeaders ?? (isForeign ? headers : undefined));
  const forConnect = isForeign && !given.proxyHeaders ? undefined : fieldsOf(headers);
  if (token !== undefined) checkConnectHeaders([['Proxy-Authorization', token]]);

  return {
    proxy: proxyOf(given, inParts),
    // A list of hosts, as npm takes it, becomes text with commas.
    noProxy: noProxy === undefined ? undefined : String(noProxy),
    auth: credentialsOf(given.proxyAuth ?? (isEncoded ? undefined : auth)),
    tunnelsAll: given.proxyTunnel === true,
    names: inParts ? WITH_PARTS : isAllProxy || isForeign ? WITH_BARE_NAMES : NAMES,
    proxyAuthScheme,
    onProxyChallenge,
    envFor(url) {
      const env = given.env ?? given.proxyEnv ?? defaultEnv();
      if (!httpProxy && !httpsProxy) return env;
      const secure = httpsProxy || env.https_proxy || env.HTTPS_PROXY || httpProxy;
      if (isSecure(url)) return { ...env, https_proxy: secure };
      return httpProxy ? { ...env, http_proxy: httpProxy } : env;
    },
    headersFor(isConnect) {
      if (!forAll && !forConnect && token === undefined) return NO_FIELDS;
      const fields = checkConnectHeaders(forAll?.());
      for (const [name, value] of forConnect?.() ?? []) {
        if (isConnect || name.toLowerCase() === 'proxy-authorization') fields.append(name, value);
      }
      if (token !== undefined) fields.set('Proxy-Authorization', token);
      if (!isConnect) fields.delete('host');
      return fields;
    },
  };
}

function proxyOf(given: Given, inParts: boolean): Settings['proxy'] {
  const { proxy, uri, getProxyForUrl, host, hostname, port } = given;
  if (proxy !== undefined) return proxy;
  if (uri !== undefined) return uri;
  if (inParts)
    return { protocol: given.secureProxy ? 'https' : given.protocol, host, hostname, port };
  if (getProxyForUrl === undefined) return undefined;
  // To proxy-agent, unlike curl, `socks://` is SOCKS5.
  return async (url, request) =>
    String((await getProxyForUrl(url.href, request)) || '').replace(/^socks:/, 'socks5h:') || false;
}

/** The URL of a proxy that may be given in parts. */
export function urlOf(proxy: string | URL | ProxyParts): string {
  if (typeof proxy === 'string') return proxy;
  const { href, uri, protocol, hostname, host, port, auth } = Object(proxy) as Given & Partial<URL>;
  if (href ?? uri) return String(href ?? uri);
  const name = hostname ?? host;
  if (typeof name !== 'string')
    throw mustBe('A proxy', 'a URL, or an object with a host and a port');
  const { username = '', password = '' } = credentialsOf(auth) ?? {};
  const login = `${encodeURIComponent(username)}:${encodeURIComponent(password)}@`;
  const hasPort = /^(?:\[.*\]|[^:]*):\d+$/.test(name);
  const authority = hasPort ? name : `${bracketHost(name)}${port ? `:${port}` : ''}`;
  return `${(protocol ?? 'http').replace(/:$/, '')}://${login}${authority}`;
}

function credentialsOf(auth: ProxyParts['auth']): ProxyCredentials | undefined {
  if (typeof auth !== 'string') return auth ?? undefined;
  const [username, ...password] = auth.split(':');
  return { username, password: password.join(':') };
}

/** Fixed fields are checked now, and a function's each time. */
function fieldsOf(init: ProxyOptions['proxyHeaders']): (() => MessageHeaders) | undefined {
  if (init === undefined) return undefined;
  if (typeof init === 'function') return () => checkConnectHeaders(init());
  const fixed = checkConnectHeaders(init);
  return () => fixed;
}

/** https-proxy-agent's `onProxyAuth`, which is asked once. */
function hookOf({ onProxyAuth }: Given): ProxyOptions['onProxyChallenge'] {
  if (onProxyAuth === undefined) return undefined;
  return async ({ response, round }) => {
    if (round > 1) return undefined;
    const [scheme] = (response.headers.get('proxy-authenticate') ?? '').split(/[\s,]/, 1);
    const { headers } = await onProxyAuth({ response: toConnectEvent(response), scheme });
    return checkConnectHeaders(headers).get('proxy-authorization');
  };
}

/** Puts a head in the shape that https-proxy-agent gives. */
export function toConnectEvent(response: {
  readonly statusCode: number;
  readonly reasonPhrase: string;
  readonly headers: MessageHeaders;
}): ProxyConnectEvent {
  const fields = new Map<string, string | string[]>();
  for (const [name, value] of response.headers) {
    const earlier = fields.get(name.toLowerCase());
    fields.set(name.toLowerCase(), earlier === undefined ? value : [earlier, value].flat());
  }
  const { statusCode, reasonPhrase } = response;
  return { statusCode, statusText: reasonPhrase, headers: Object.fromEntries(fields) };
}

function mustBe(what: string, form: string): ProxyError {
  return new ProxyError('ProxyConfig', `${what} must be ${form}`);
}
