// The no_proxy list. No standard defines it; docs/proxies.md has the rules.
import { parseIpAddress } from '@x/uri';
import { portOf, tryNormalizeHost } from '../host.js';

/** A bare IPv6 address has colons of its own, and so cannot have a port. */
const WITH_PORT = /^(\[.*\]|[^:]*):(\d+)$/;
const RANGE = /^([^/]*)(?:\/(\d{1,3}))?$/;
const IPV4_MAPPED_PREFIX = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff];

/** Whether the list covers a URL. A malformed entry covers nothing. */
export function isExempt(list: string, url: URL): boolean {
  const [host, port] = [url.hostname, portOf(url)];
  const address = parseIpAddress(host);
  return list.split(/[\s,]+/).some((entry) => {
    const [, pattern = entry, onlyPort] = WITH_PORT.exec(entry) ?? [];
    if (onlyPort !== undefined && Number(onlyPort) !== port) return false;
    if (pattern === '*') return true;
    return address ? coversAddress(pattern, address) : coversName(pattern, host);
  });
}

function coversName(pattern: string, host: string): boolean {
  const domain = tryNormalizeHost(pattern.replace(/^\*?\./, ''))?.replace(/\.$/, '');
  if (!domain) return false;
  const name = host.replace(/\.$/, '');
  return name.endsWith(`.${domain}`) || (name === domain && !pattern.startsWith('*.'));
}

function coversAddress(pattern: string, address: Uint8Array): boolean {
  const [, text = '', prefix] = RANGE.exec(pattern) ?? [];
  const network = parseIpAddress(text);
  if (network === undefined) return false;
  const bytes = network.length === 4 ? unmapped(address) : address;
  const bits = prefix === undefined ? network.length * 8 : Number(prefix);
  if (bytes.length !== network.length || bits > network.length * 8) return false;
  return network.every((byte, index) => {
    const ignored = Math.min(8, Math.max(0, (index + 1) * 8 - bits));
    return (byte ^ bytes[index]) >> ignored === 0;
  });
}

/** `::ffff:10.0.0.1` is the host `10.0.0.1` (RFC 4291, section 2.5.5.2). */
function unmapped(address: Uint8Array): Uint8Array {
  const isMapped = IPV4_MAPPED_PREFIX.every((byte, index) => address[index] === byte);
  return isMapped ? address.subarray(IPV4_MAPPED_PREFIX.length) : address;
}
