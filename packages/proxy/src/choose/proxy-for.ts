import { ProxyError } from '../proxy-error.js';
import { isExempt } from './no-proxy.js';
import { parseProxyUrl, readProxyUrl } from './proxy-url.js';

/** Environment variables, such as `process.env`. */
export type ProxyEnvironment = Readonly<Record<string, string | undefined>>;

const VARIABLES: Readonly<Record<string, string | undefined>> = {
  'http:': 'http_proxy',
  'ws:': 'http_proxy',
  'https:': 'https_proxy',
  'wss:': 'https_proxy',
};

/**
 * The proxy that `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy` choose for an http, https,
 * ws or wss URL, or `undefined` to go direct. A proxy that cannot be used throws `ProxyConfig`.
 */
export function proxyFor(url: string | URL, env: ProxyEnvironment): URL | undefined {
  if (typeof env !== 'object' || env === null) {
    throw new ProxyError('ProxyConfig', 'proxyFor needs an environment, such as process.env');
  }
  const chosen = variableFor(parseTarget(url), env);
  if (chosen === undefined) return undefined;
  readProxyUrl(chosen.value, chosen.name);
  return parseProxyUrl(chosen.value, chosen.name);
}

/** The variable that names the proxy for a URL, unless the URL is exempt. */
export function variableFor(
  url: URL,
  env: ProxyEnvironment,
  noProxy?: string,
): { name: string; value: string } | undefined {
  const variable = VARIABLES[url.protocol];
  const chosen = variable && (read(env, variable) ?? read(env, 'all_proxy'));
  if (!chosen) return undefined;
  const exemptions = noProxy ?? read(env, 'no_proxy')?.value;
  return exemptions && isExempt(exemptions, url) ? undefined : chosen;
}

/** Parses the URL that a proxy is to be chosen for. */
export function parseTarget(url: string | URL): URL {
  try {
    return new URL(url);
  } catch {
    // The error of `URL` holds its input, which may have a password.
    throw new ProxyError('ProxyConfig', 'A proxy can be chosen only for a valid absolute URL');
  }
}

function read(env: ProxyEnvironment, lower: string): { name: string; value: string } | undefined {
  // Under CGI a visitor's Proxy field arrives as HTTP_PROXY (RFC 3875, section 4.1.18). Windows
  // looks variables up without case, so only the list of names shows which spelling is set.
  const names =
    lower === 'http_proxy' && env.REQUEST_METHOD
      ? Object.keys(env).filter((name) => name === lower)
      : [lower, lower.toUpperCase()];
  for (const name of names) {
    const value = env[name]?.trim();
    if (value) return { name, value };
  }
  return undefined;
}
