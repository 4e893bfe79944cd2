// The flags that choose a proxy and log in to it.
import { unescape as percentDecode } from 'node:querystring';
import { text } from 'node:stream/consumers';
import { type NodeClientOptions, ProxyError } from '@x/client/node';
import { usageError } from '../exit.js';
import { openInput } from '../input.js';
import { readFields } from './fields.js';
import type { FetchOptions } from './options.js';

/** Those flags, as the client takes them. */
export async function proxyOptionsOf(
  options: FetchOptions,
  signal: AbortSignal,
): Promise<NodeClientOptions> {
  const { proxy, proxyPac, proxyUser, proxyHeader } = options;
  const named = proxy === '' ? false : proxy;
  return {
    proxy: proxyPac === undefined ? named : await loadPac(proxyPac, signal),
    noProxy: options.noproxy,
    proxyAuth: proxyUser === undefined ? undefined : readLogin(proxyUser),
    proxyAuthScheme: schemeOf(options),
    proxyHeaders: proxyHeader && (await readFields(proxyHeader, signal)).given,
    proxyTunnel: options.proxytunnel,
  };
}

/** In the order in which curl lets one flag win over another. */
function schemeOf(options: FetchOptions): NodeClientOptions['proxyAuthScheme'] {
  if (options.proxyAnyauth) return 'any';
  if (options.proxyDigest) return 'digest';
  return options.proxyBasic ? 'basic' : undefined;
}

function readLogin(login: string): NodeClientOptions['proxyAuth'] {
  const colon = login.indexOf(':');
  if (colon < 0) throw usageError('Give --proxy-user as USER:PASSWORD');
  // curl undoes percent-escapes here, which is how a name can hold a colon.
  const [username, password] = [login.slice(0, colon), login.slice(colon + 1)].map((part) =>
    percentDecode(part),
  );
  return { username, password };
}

async function loadPac(place: string, signal: AbortSignal): Promise<NodeClientOptions['proxy']> {
  const source = /^https?:\/\//i.test(place) ? place : await text(openInput(place, signal).pieces);
  const { createPacResolver } = await import('@x/proxy/pac');
  return createPacResolver(source, { signal }).catch((error: unknown) => {
    throw error instanceof ProxyError && error.code === 'ProxyConfig'
      ? usageError(error.message)
      : error;
  });
}
