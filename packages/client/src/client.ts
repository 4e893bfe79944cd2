import { warnOfUnknownOptions } from '@x/headers/options';
import { BodySource, closeWithin, type StreamPair } from '@x/transport';
import { ClientError } from './client-error.js';
import { createFetch } from './fetch/fetch.js';
import { toNetworkError } from './fetch/network-error.js';
import { parseHttpUrl } from './http-url.js';
import { Pools } from './pool/pools.js';
import type { Network } from './pool/route.js';
import { Call } from './request/call.js';
import {
  type ClientResponse,
  REQUEST_OPTIONS,
  type RequestOptions,
} from './request/request-options.js';
import { type CommonClientOptions, resolveSettings } from './settings.js';

/** An HTTP/1.1 client with its own connections. Its functions can be passed around unbound. */
export interface Client<Socket = StreamPair> {
  /** The standard `fetch`, with redirects and decompression. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /** One request and its response, as they are on the wire. */
  request(url: string | URL, options?: RequestOptions): Promise<ClientResponse<Socket>>;
  /**
   * Refuses new requests and lets running ones finish. After `timeout` milliseconds (default:
   * 10 s) it fails what is left. Resolves when every connection is closed.
   */
  close(options?: { readonly timeout?: number | undefined }): Promise<void>;
}

const NO_OPTIONS: RequestOptions = {};

/** Makes a client that gets its connections from a network. */
export function buildClient<Socket>(
  options: CommonClientOptions,
  network: Network<Socket>,
): Client<Socket> {
  const settings = resolveSettings(options);
  const pools = new Pools(network, settings, checkAllClosed);
  const runFetch = createFetch((url, init) => send(url, init, isDestroyed), settings);
  /** A fetch is in no pool while it reads its arguments, or between two hops of a redirect. */
  let fetchCount = 0;
  let closed: Promise<void> | undefined;
  let isDestroyed = false;
  let onAllClosed: (() => void) | undefined;

  function checkAllClosed(): void {
    if (pools.isEmpty && fetchCount === 0) onAllClosed?.();
  }

  function send(
    input: string | URL,
    init: RequestOptions,
    isRefused: boolean,
  ): Promise<ClientResponse<Socket>> {
    try {
      if (isRefused) throw clientClosed();
      init.signal?.throwIfAborted();
      const url = parseHttpUrl(input);
      const call = new Call<Socket>(url, init, settings.timeouts);
      pools.submit(call, url);
      return call.promise;
    } catch (error) {
      // A body that will never be sent may hold a file open.
      if (typeof init.body !== 'function') BodySource.discard(init.body, error);
      return Promise.reject(error);
    }
  }

  function request(url: string | URL, init?: RequestOptions): Promise<ClientResponse<Socket>> {
    if (init) warnOfUnknownOptions('client.request', init, REQUEST_OPTIONS);
    return send(url, init ?? NO_OPTIONS, closed !== undefined);
  }

  async function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    if (closed) throw toNetworkError(clientClosed(), undefined);
    fetchCount++;
    try {
      return await runFetch(input, init);
    } finally {
      fetchCount--;
      checkAllClosed();
    }
  }

  function drain(): Promise<void> {
    closed ??= new Promise((resolve) => {
      onAllClosed = resolve;
      pools.drain();
      checkAllClosed();
    });
    return closed;
  }

  function destroy(): void {
    isDestroyed = true;
    pools.destroy(clientClosed());
    onAllClosed?.();
  }

  function close(how: Parameters<Client['close']>[0] = {}): Promise<void> {
    warnOfUnknownOptions('client.close', how, ['timeout']);
    return closeWithin(drain, destroy, how.timeout);
  }

  return { fetch, request, close };
}

function clientClosed(): ClientError {
  return new ClientError('ClientClosed', 'The client has been closed');
}
