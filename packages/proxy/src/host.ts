// Hosts and ports, in the forms that proxies and sockets want.
import { bracketHost, parseIpAddress } from '@x/uri';
import { ProxyError } from './proxy-error.js';

/** What `URL` would drop, decode or take for the end of a host. */
const DELIMITER = /[\0- #%/:?@[\\\]]/;
const REGISTERED_NAME = /^[\w.~!$&'()*+,;=-]+$/;
/** Names and addresses that `URL` would leave as they are. */
const USUAL_NAME = /^(?!.*xn--)(?:[a-z\d-]+\.)*[a-z][a-z\d-]*$/;
const USUAL_ADDRESS = /^(?:(?:25[0-5]|(?:2[0-4]|1\d|[1-9])?\d)(?:\.(?!$)|$)){4}$/;

/** A host as a URL spells it (lower case, Punycode, IPv6 in brackets), if it is one. */
export function tryNormalizeHost(host: string): string | undefined {
  if (typeof host !== 'string') return undefined;
  if (USUAL_ADDRESS.test(host) || USUAL_NAME.test(host)) return host;
  const isIpv6 = parseIpAddress(host)?.length === 16;
  if (!isIpv6 && DELIMITER.test(host)) return undefined;
  try {
    const { hostname } = new URL(`http://${bracketHost(host)}`);
    return isIpv6 || REGISTERED_NAME.test(hostname) ? hostname : undefined;
  } catch {
    return undefined;
  }
}

/** A host as a URL spells it. A bad one throws, unquoted: it may be a URL with a password. */
export function normalizeHost(host: string): string {
  const normal = tryNormalizeHost(host);
  if (normal !== undefined) return normal;
  throw new ProxyError('ProxyConfig', 'The host must be a name or an IP address, with no port');
}

/** Throws unless a connection can be made to this port. */
export function checkPort(port: number): number {
  if (Number.isInteger(port) && port > 0 && port <= 0xffff) return port;
  throw new ProxyError('ProxyConfig', 'The port must be a whole number from 1 to 65535');
}

/** Whether a URL is reached by TLS. */
export function isSecure({ protocol }: URL): boolean {
  return protocol === 'https:' || protocol === 'wss:';
}

/** The port of an http, https, ws or wss URL. */
export function portOf(url: URL): number {
  return Number(url.port || (isSecure(url) ? 443 : 80));
}
