// Reads the arguments of `fetch`. The `Request` constructor is not used for that: it is slow, and
// in a browser it drops fields such as Cookie.
import { MessageHeaders } from '@x/headers';
import { warnOfUnknownOptions } from '@x/headers/options';
import { parseHttpUrl } from '../http-url.js';
import { extractBody, type FetchBody, takeBody } from './fetch-body.js';

/** A request that redirects may change. */
export interface FetchRequest {
  url: URL;
  method: string;
  readonly headers: MessageHeaders;
  body: FetchBody | undefined;
  readonly signal: AbortSignal | null | undefined;
  readonly redirect: RequestRedirect;
}

const NORMALIZED_METHOD = /^(?:DELETE|GET|HEAD|OPTIONS|POST|PUT)$/i;
const OUTER_SPACE = /^[\t\n\r ]+|(?<![\t\n\r ])[\t\n\r ]+$/g;
const REDIRECT_MODES = ['follow', 'manual', 'error'];

/** The members of `RequestInit`. Those that concern only a browser have no effect here. */
const INIT_MEMBERS = `body cache credentials duplex headers integrity keepalive method mode priority
  redirect referrer referrerPolicy signal window`.split(/\s+/);

/** A `Request` relays aborts to its `signal` only while it lives, so the signal must keep it alive. */
const relays = new WeakMap<AbortSignal, Request>();

/** Throws for arguments that Fetch refuses. */
export async function readFetchRequest(
  input: string | URL | Request,
  init: RequestInit,
): Promise<FetchRequest> {
  // A `Request` will do as `init`, and has other members too.
  if (typeof init === 'object' && !('bodyUsed' in init))
    warnOfUnknownOptions('client.fetch', init, INIT_MEMBERS);
  const base = typeof input === 'object' && 'url' in input ? input : undefined;
  const url = parseHttpUrl(base?.url ?? String(input));
  if (url.username !== '' || url.password !== '') {
    throw new TypeError('A URL for fetch cannot hold credentials; send an Authorization field');
  }
  // To ignore it would be to say that the check had passed.
  if (init.integrity ?? base?.integrity) throw new TypeError('`integrity` is not supported');
  const method = init.method ?? base?.method ?? 'GET';
  const request: FetchRequest = {
    url,
    method: NORMALIZED_METHOD.test(method) ? method.toUpperCase() : method,
    headers: readHeaders(init.headers ?? base?.headers),
    body: undefined,
    signal: init.signal === undefined ? base?.signal : init.signal,
    redirect: init.redirect ?? base?.redirect ?? 'follow',
  };
  if (base?.signal && request.signal === base.signal) relays.set(base.signal, base);
  if (request.headers.has('upgrade')) {
    throw new TypeError('fetch cannot switch protocols; use `request`');
  }
  if (!REDIRECT_MODES.includes(request.redirect)) {
    throw new TypeError(`redirect must be one of ${REDIRECT_MODES.join(', ')}`);
  }
  const given = init.body ?? undefined;
  if (given === undefined && !base?.body) return request;
  if (request.method === 'GET' || request.method === 'HEAD') {
    throw new TypeError(`A ${request.method} request cannot have a body`);
  }
  request.body = await (given === undefined
    ? takeBody(base as Request)
    : extractBody(given, request.headers));
  return request;
}

/** As `Headers` does, but this keeps letter case and order, and quotes no value in an error. */
function readHeaders(init: HeadersInit = []): MessageHeaders {
  if (typeof init !== 'object') throw new TypeError('Headers must be an object or a list of pairs');
  const headers = new MessageHeaders();
  for (const pair of Symbol.iterator in init ? init : Object.entries(init)) {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new TypeError('Each header in a list must be a [name, value] pair');
    }
    if (pair[1] !== undefined) headers.append(pair[0], String(pair[1]).replace(OUTER_SPACE, ''));
  }
  return headers;
}
