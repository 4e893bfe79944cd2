import { unbracketHost } from '@x/uri';
import { readOptions } from '../choose/options.js';
import { ProxyError } from '../proxy-error.js';
import { buildRouter, type Router, type RouterOptions } from './router.js';
import { type StreamPair, streamWire } from './stream-wire.js';

/** Where a connection leads. */
export interface StreamEndpoint {
  /** A name or an address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** Whether it must be TLS, with the certificate checked against `servername` or `host`. */
  readonly secure: boolean;
  readonly servername?: string | undefined;
  /** Aborts if the connection is no longer wanted. */
  readonly signal: AbortSignal;
}

/** What `createRouter` takes. */
export interface StreamRouterOptions extends RouterOptions {
  /** Opens a connection to a proxy. */
  readonly connect: (endpoint: StreamEndpoint) => StreamPair | Promise<StreamPair>;
  /** Starts TLS in a tunnel. It is needed only for an https URL. */
  readonly startTls?:
    | ((tunnel: StreamPair, endpoint: StreamEndpoint) => StreamPair | Promise<StreamPair>)
    | undefined;
}

/** Makes a router whose connections are pairs of web streams. */
export function createRouter(options: StreamRouterOptions): Router<StreamPair> {
  const { connect, startTls, onHandshake } = options;
  return buildRouter(readOptions(options, false), {
    onHandshake,
    optionNames: ['connect', 'startTls'],
    network: {
      wire: streamWire,
      dial: async ({ host, port, kind }, signal) =>
        unlessAborted(await connect({ host, port, secure: kind === 'https', signal }), signal),
    },
    tlsFor({ host, port, servername }) {
      if (startTls === undefined) {
        const message = 'An https URL through a proxy needs the `startTls` option';
        throw new ProxyError('ProxyConfig', message);
      }
      const origin = {
        host: unbracketHost(host),
        port,
        secure: true,
        ...(servername && { servername }),
      };
      return async (tunnel, signal) => {
        try {
          return unlessAborted(await startTls(tunnel, { ...origin, signal }), signal);
        } catch (error) {
          close(tunnel, error);
          throw error;
        }
      };
    },
  });
}

/** The user's function may ignore its signal, and give streams that nobody waits for. */
function unlessAborted(streams: StreamPair, signal: AbortSignal): StreamPair {
  if (signal.aborted) close(streams, signal.reason);
  signal.throwIfAborted();
  return streams;
}

function close({ readable, writable }: StreamPair, reason: unknown): void {
  Promise.allSettled([readable.cancel(reason), writable.abort(reason)]);
}
