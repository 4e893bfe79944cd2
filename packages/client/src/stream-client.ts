import { warnOfUnknownOptions } from '@x/headers/options';
import { createRouter } from '@x/proxy';
import { type StreamPair, StreamTransport } from '@x/transport';
import { buildClient, type Client } from './client.js';
import type { Endpoint } from './pool/route.js';
import { COMMON_OPTIONS, type CommonClientOptions } from './settings.js';

/** What `createClient` takes. */
export interface ClientOptions extends CommonClientOptions {
  /** Opens a connection. */
  readonly connect: (endpoint: Endpoint) => StreamPair | Promise<StreamPair>;
  /** Starts TLS in a tunnel. It is needed only for an https URL through a proxy. */
  readonly startTls?:
    | ((tunnel: StreamPair, endpoint: Endpoint) => StreamPair | Promise<StreamPair>)
    | undefined;
}

/** Makes a client that runs on any pair of streams. */
export function createClient(options: ClientOptions): Client<StreamPair> {
  if (typeof options?.connect !== 'function') {
    throw new TypeError("Give a `connect` function, or import from '@x/client/node'");
  }
  const { connect, onWire } = options;
  const router = createRouter({ ...options, onHandshake: onWire });
  const known = [...COMMON_OPTIONS, ...router.optionNames];
  warnOfUnknownOptions('createClient', options, known);
  return buildClient(options, {
    router,
    connect: async (endpoint) => new StreamTransport(await connect(endpoint)),
    adopt: (streams) => new StreamTransport(streams),
  });
}
