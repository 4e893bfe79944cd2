import { HttpError, type MessageHeaders } from '@x/headers';
import { quote } from '@x/headers/errors';
import { type HostPort, parseHostPort, type RequestTarget } from '@x/uri';
import { hostOffset } from './offsets.js';

/** A plain name or IPv4 address, and any port below 60000. Whatever it matches is sound. */
const USUAL_HOST = /^[\w.-]+(?::[1-5]?\d{1,4})?$/;

/** The Host field's value. Throws for two or a bad one (RFC 9112, section 3.2). */
export function readHostField(
  headers: MessageHeaders,
  bytes: Uint8Array | undefined,
  size: number,
): string | undefined {
  // Repeats are joined with a space, which no host holds, so one test finds both faults.
  const value = headers.get('host');
  if (value === undefined || USUAL_HOST.test(value) || parseHostPort(value)) return value;
  const source = bytes?.subarray(0, size);
  if (headers.getAll('host').length > 1) {
    const offset = hostOffset(source, 1);
    throw new HttpError('DuplicateHost', 'There is more than one Host field', { offset });
  }
  const found = value.includes('@') ? 'holds "@", as if it had a user name' : `is ${quote(value)}`;
  const message = `Host must be a name or an address, with or without a port, but ${found}`;
  const tolerance = parseHostPort(value.replace(/%[\w.~%-]+\]/, ']')) ? 'zoneInHost' : undefined;
  throw new HttpError('InvalidHost', message, { offset: hostOffset(source, 0), tolerance });
}

/** The host that a target names, with its port if it has one. */
export function hostOfTarget(target: RequestTarget | undefined): string | undefined {
  if (target === undefined || !('host' in target) || target.host === '') return undefined;
  return target.port === undefined ? target.host : `${target.host}:${target.port}`;
}

/** Whether a target and a Host field name different hosts or ports. */
export function hostsConflict(target: RequestTarget, field: HostPort): boolean {
  if (!('host' in target) || target.host === '') return false;
  if (target.host.toLowerCase() !== field.host.toLowerCase()) return true;
  if (target.form === 'authority') {
    // CONNECT has no scheme, and clients leave either default port out of Host.
    if (field.port === undefined) return target.port !== 80 && target.port !== 443;
    return field.port !== target.port;
  }
  const implied = defaultPort(target.scheme);
  return (target.port ?? implied) !== (field.port ?? implied);
}

function defaultPort(scheme: string): number | undefined {
  switch (scheme.toLowerCase()) {
    case 'http':
    case 'ws':
      return 80;
    case 'https':
    case 'wss':
      return 443;
    case 'ftp':
      return 21;
    default:
      return undefined;
  }
}
