// The head that a URL and the options of `request` make.
import type { OutgoingRequestHead } from '@x/connection';
import { type BodyLength, HttpError, MessageHeaders, type MessageHeadersInit } from '@x/headers';
import { isToken } from '@x/headers/syntax';
import { basicCredentials } from '@x/proxy';
import { percentDecodeBytes } from '@x/uri';
import type { RequestOptions } from './request-options.js';

/** A head as the origin is to get it. */
export interface OriginHead extends OutgoingRequestHead {
  readonly headers: MessageHeaders;
}

const NO_BODY: BodyLength = { kind: 'none' };
const CHUNKED: BodyLength = { kind: 'chunked' };

/**
 * Throws if a field cannot be sent. The connection checks the rest, as it does all output.
 * `length` is that of the body, unless it is streamed.
 */
export function headOf(url: URL, options: RequestOptions, length: number | undefined): OriginHead {
  const hasBody = options.body !== undefined && options.body !== null;
  const method = options.method ?? (hasBody ? 'POST' : 'GET');
  let bodyLength = CHUNKED;
  if (length !== undefined && options.trailers === undefined) {
    bodyLength = hasBody ? { kind: 'fixed', length } : NO_BODY;
  }
  if (!isToken(method)) throw new HttpError('InvalidMethod', 'A method must be a token');
  if (method === 'CONNECT' && options.rawTarget === undefined) {
    throw new TypeError('Use @x/proxy to open a tunnel, or give CONNECT a rawTarget');
  }
  const rawTarget = options.rawTarget ?? url.pathname + queryOf(url);
  if (typeof rawTarget !== 'string') throw new TypeError('rawTarget must be a string');
  const host = method === 'CONNECT' ? rawTarget : url.host;
  return { method, rawTarget, headers: fieldsOf(url, host, options.headers), bodyLength };
}

/**
 * The target that makes a proxy pass this head to `origin`, if there is one. Any other would send
 * the proxy to a host that the URL does not name.
 */
export function absoluteTarget(
  origin: string,
  { method, rawTarget }: OriginHead,
): string | undefined {
  if (method === 'CONNECT') return undefined;
  if (rawTarget[0] === '/') return origin + rawTarget;
  // RFC 9112, section 3.2.4.
  if (rawTarget === '*' && method === 'OPTIONS') return origin;
  return rawTarget.startsWith(`${origin}/`) ? rawTarget : undefined;
}

/** `search` is empty for `/a?` too, which is not the same resource as `/a` (RFC 3986, 6.2.3). */
function queryOf({ search, href }: URL): string {
  if (search !== '' || !href.includes('?')) return search;
  return href.split('#', 1)[0].endsWith('?') ? '?' : '';
}

function fieldsOf(url: URL, host: string, init: MessageHeadersInit | undefined): MessageHeaders {
  const given = init === undefined ? undefined : MessageHeaders.from(init);
  // RFC 9110, section 7.2: Host should come first.
  const headers = new MessageHeaders();
  if (!given?.has('host')) headers.append('Host', host);
  if (given) headers.appendAll(given);
  if ((url.username !== '' || url.password !== '') && !headers.has('authorization')) {
    const login = percentDecodeBytes(`${url.username}:${url.password}`);
    headers.append('Authorization', basicCredentials(login));
  }
  return headers;
}
