import { ClientError } from '../client-error.js';
import type { ClientResponse, RequestOptions } from '../request/request-options.js';
import type { Settings } from '../settings.js';
import { type FetchRequest, readFetchRequest } from './fetch-request.js';
import { toResponse } from './fetch-response.js';
import { toNetworkError } from './network-error.js';
import { followRedirect, isRedirect } from './redirect.js';
import { BUILT_IN_CODINGS } from './response-content.js';

type Send = (url: URL, options: RequestOptions) => Promise<ClientResponse<unknown>>;

/** Builds `fetch` on the lean `request`. */
export function createFetch(
  send: Send,
  settings: Settings,
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  const added = Object.keys(settings.decoders).filter((name) => !BUILT_IN_CODINGS.includes(name));
  const codings = ['gzip', 'deflate', ...added].join(', ');

  function addDefaults({ headers }: FetchRequest): void {
    if (!headers.has('accept')) headers.append('Accept', '*/*');
    if (!headers.has('accept-encoding')) {
      // A range of a compressed body could not be decoded.
      headers.append('Accept-Encoding', headers.has('range') ? 'identity' : codings);
    }
    if (!headers.has('user-agent')) headers.append('User-Agent', 'h1kit');
  }

  async function follow(request: FetchRequest): Promise<Response> {
    for (let redirects = 0; ; redirects++) {
      const { url, method, headers, signal } = request;
      const body = typeof request.body === 'object' ? request.body.stream : request.body;
      const response = await send(url, { method, headers, body, signal });
      if (!isRedirect(response.head, request)) {
        return toResponse(response, request, redirects > 0, settings);
      }
      response.body.cancel();
      followRedirect(request, response.head);
      if (redirects >= settings.maxRedirects) {
        const message = `There were more than ${settings.maxRedirects} redirects (maxRedirects)`;
        throw new ClientError('TooManyRedirects', message);
      }
    }
  }

  return async (input, init) => {
    let request: FetchRequest | undefined;
    try {
      request = await readFetchRequest(input, init ?? {});
      addDefaults(request);
      return await follow(request);
    } catch (error) {
      throw toNetworkError(error, request?.signal);
    }
  };
}
