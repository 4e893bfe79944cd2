// From undici's description of a request to the client's.
import { isIP } from 'node:net';
import { type ParsedUrlQueryInput, stringify } from 'node:querystring';
import type { MessageHeaders } from '@x/headers';
import type { RequestOptions } from '../../common.js';
import { parseHttpUrl } from '../../http-url.js';
import { undiciError } from './errors.js';
import { readFields } from './fields.js';
import type { DispatchOptions } from './types.js';

/** A request without its body. */
export interface DispatchRequest {
  readonly url: URL;
  readonly method: string;
  readonly headers: MessageHeaders;
  readonly rawTarget: string | undefined;
  readonly servername: string | undefined;
  readonly maxRedirections: number;
  /** What stays the same across redirects. */
  readonly settings: Pick<RequestOptions, 'timeouts' | 'idempotent' | 'tunnel'>;
}

/** Checks the options of one request. Every mistake in them is `UND_ERR_INVALID_ARG`. */
export function readRequest(options: DispatchOptions): DispatchRequest {
  try {
    return read(options);
  } catch (cause) {
    throw undiciError('argument', (cause as Error).message, { cause });
  }
}

function read(options: DispatchOptions): DispatchRequest {
  const { method = 'GET', upgrade, maxRedirections } = options;
  const { origin } = parseHttpUrl(options.origin ?? '');
  const rawTarget = targetOf(options);
  const headers = readFields(options.headers);
  if (upgrade) {
    if (typeof upgrade !== 'string') throw new TypeError('upgrade must name a protocol');
    headers.set('Connection', 'upgrade');
    headers.set('Upgrade', upgrade);
  } else if (options.reset) {
    headers.set('Connection', 'close');
  }
  if (options.expectContinue && options.body) headers.set('Expect', '100-continue');
  if (!Number.isInteger(maxRedirections ?? 0) || (maxRedirections ?? 0) < 0) {
    throw new TypeError('maxRedirections must be a whole number from 0 up');
  }
  // Joined and not resolved, so that a path of `//host` cannot lead elsewhere.
  const url = new URL(rawTarget.startsWith('/') ? origin + rawTarget : origin);
  const head = timeoutOf('headersTimeout', options.headersTimeout);
  return {
    url,
    method,
    headers,
    rawTarget,
    servername: url.protocol === 'https:' ? options.servername || hostNameOf(headers) : undefined,
    maxRedirections: maxRedirections ?? 0,
    settings: {
      timeouts: { write: head, head, body: timeoutOf('bodyTimeout', options.bodyTimeout) },
      idempotent: options.idempotent ?? undefined,
      // A proxy that forwards a request drops its Upgrade field.
      tunnel: headers.has('upgrade'),
    },
  };
}

function targetOf({ path, query, method }: DispatchOptions): string {
  if (typeof path !== 'string') throw new TypeError('path must be a string');
  if (method !== 'CONNECT' && !/^(?:\/|https?:\/\/|\*$)/.test(path)) {
    throw new TypeError('path must start with a slash, or be an absolute URL');
  }
  const search = query ? stringify(query as ParsedUrlQueryInput) : '';
  if (search === '') return path;
  if (/[?#]/.test(path)) throw new TypeError('query cannot be added to a path that has ? or #');
  return `${path}?${search}`;
}

/** Reads a timeout of undici's, for which 0 means no limit. */
export function timeoutOf(name: string, given: number | null | undefined): number | undefined {
  if (given === undefined || given === null) return undefined;
  if (typeof given === 'number' && given >= 0) return Math.ceil(given) || Infinity;
  throw new TypeError(`${name} must be a number of milliseconds, or 0 for no limit`);
}

/** RFC 6066, section 3: an address is never a server name. */
function hostNameOf(headers: MessageHeaders): string | undefined {
  const name = headers.get('host')?.replace(/:\d*$/, '');
  return !name || name.startsWith('[') || isIP(name) ? undefined : name;
}
