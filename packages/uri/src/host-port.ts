import { isHost } from './grammar.js';

/** The highest TCP port. */
export const MAX_PORT = 65535;

/** A host as it is written in a URI, and its port. */
export interface HostPort {
  /** An IP literal keeps its brackets. */
  readonly host: string;
  readonly port: number | undefined;
}

const COLON = 0x3a;
const ZERO = 0x30;
const NINE = 0x39;

/**
 * Reads a Host field value, or gives `undefined` for a bad one. The empty value is good, and has
 * the host `''` (RFC 9112 section 3.2); a port with no host is not.
 */
export function parseHostPort(text: string): HostPort | undefined {
  let colon = text.length - 1;
  while (colon > 0 && isDigit(text.charCodeAt(colon))) colon--;
  if (colon <= 0 || text.charCodeAt(colon) !== COLON) {
    return isHost(text) ? { host: text, port: undefined } : undefined;
  }
  let port = 0;
  for (let index = colon + 1; index < text.length; index++) {
    port = port * 10 + text.charCodeAt(index) - ZERO;
  }
  const host = text.slice(0, colon);
  if (port > MAX_PORT || !isHost(host)) return undefined;
  return { host, port: colon === text.length - 1 ? undefined : port };
}

/** A host as a URI or a Host field has it: an IPv6 address is in brackets. */
export function bracketHost(host: string): string {
  return host.includes(':') && !host.startsWith('[') ? `[${host}]` : host;
}

/** A host as sockets take it: an IPv6 address has no brackets. */
export function unbracketHost(host: string): string {
  return host.startsWith('[') && host.endsWith(']') ? host.slice(1, -1) : host;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}
