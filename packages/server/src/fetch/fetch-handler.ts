import type { Head } from '@x/server-head';
import { plainResponse } from '../exchange/refusals.js';
import { fieldsOf } from '../exchange/relayed-fields.js';
import { ORIGINAL, type Reply } from '../exchange/response-writer.js';
import type { Served } from '../exchange/served.js';
import type { FetchHandler } from '../handler.js';
import { lookInto } from './response-body.js';
import { makeRequest } from './served-request.js';

/** How a request becomes a Fetch `Request`, and a Fetch `Response` becomes an answer. */
export interface FetchObjects {
  /** Throws if the URL is not one that Fetch accepts. */
  toRequest(origin: string, target: string, exchange: Served<unknown>): Request;
  toAnswer(response: Response): Reply<unknown>;
}

/** Fetch refuses to make a `Request` with one of these. */
const FORBIDDEN_METHOD = /^(?:CONNECT|TRACE|TRACK)$/i;

/** Uses the runtime's own `Request` and `Response`. */
export const STANDARD_OBJECTS: FetchObjects = {
  toRequest: (origin, target, exchange) => makeRequest(origin + target, exchange),
  toAnswer(response) {
    const headers = fieldsOf(response);
    // The writer checks a coding against the first bytes of the stream.
    const { whole, length } = headers.has('content-encoding') ? {} : lookInto(response);
    return {
      status: response.status,
      reasonPhrase: response.statusText || undefined,
      headers,
      body: whole ?? response.body,
      [ORIGINAL]: { response, length },
    };
  },
};

function originForm(head: Head): string {
  // A target that needed a tolerance is mended only in its parts.
  if (head.rawTarget[0] === '/' && head.tolerated.length === 0) return head.rawTarget;
  return (head.path || '/') + (head.query === undefined ? '' : `?${head.query}`);
}

/** Makes what calls a Fetch handler for an exchange. */
export function adaptFetchHandler<Socket>(
  fetch: FetchHandler<Socket>,
  isSecure: boolean,
  objects: FetchObjects,
): (exchange: Served<Socket>) => unknown {
  const scheme = isSecure ? 'https://' : 'http://';
  return (exchange) => {
    const { head } = exchange;
    if (head.method !== 'GET' && (FORBIDDEN_METHOD.test(head.method) || head.rawTarget === '*')) {
      return plainResponse(501);
    }
    let request: Request;
    try {
      // Only the connection can say whether it is secure, whatever scheme the target names.
      const origin = scheme + (head.host || 'localhost');
      request = objects.toRequest(origin, originForm(head), exchange);
    } catch {
      return plainResponse(400, 'The host and the target do not make a URL');
    }
    return fetch(request, exchange.request);
  };
}
