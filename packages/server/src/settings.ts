import { ServerConnection } from '@x/connection';
import type { HttpError, ParserOptions } from '@x/headers';
import { checkLimit } from '@x/headers/options';
import type { Head } from '@x/server-head';
import { captureContext, type InContext, resolveTimeouts } from '@x/transport';
import type { Served } from './exchange/served.js';
import { adaptFetchHandler, type FetchObjects, STANDARD_OBJECTS } from './fetch/fetch-handler.js';
import type { FetchHandler, Handler } from './handler.js';

/** How long a server waits, in milliseconds. `Infinity` lifts a timeout. */
export interface ServerTimeouts {
  /** For a whole request head, from its first byte or from connecting. Default: 30 s. */
  readonly head?: number | undefined;
  /** For each next piece of a request body. Default: 60 s. */
  readonly body?: number | undefined;
  /** For the client to take more of a response. Default: 60 s. */
  readonly write?: number | undefined;
  /** For the next request. Default: 75 s, which is longer than most proxies keep a connection. */
  readonly idle?: number | undefined;
}

/** What `serveConnection` and `serve` share. Give `handler` or `fetch`. */
export interface ServerOptions<Socket> extends ParserOptions {
  readonly handler?: Handler<Socket> | undefined;
  readonly fetch?: FetchHandler<Socket> | undefined;
  readonly timeouts?: ServerTimeouts | undefined;
  /** How much of an unread body is skipped to keep the connection. Default: 256 KiB. */
  readonly maxDrainSize?: number | undefined;
  /** Hears what a handler, its body or its `upgrade` threw. Default: `console.error`. */
  readonly onError?: ((error: unknown, head: Head | undefined) => void) | undefined;
  /** Hears of each request that is refused as malformed. */
  readonly onBadRequest?: ((error: HttpError) => void) | undefined;
}

/** Checked options, shared by all the connections of a server. */
export interface Settings<Socket> {
  /** Calls the handler, of whichever kind. */
  readonly handle: (exchange: Served<Socket>) => unknown;
  readonly fetchObjects: FetchObjects;
  /** The async context in which the server was started. */
  readonly inContext: InContext;
  readonly parserOptions: ParserOptions;
  readonly timeouts: Readonly<Record<keyof ServerTimeouts, number>>;
  readonly maxDrainSize: number;
  readonly onError: (error: unknown, head: Head | undefined) => void;
  readonly onBadRequest: (error: HttpError) => void;
}

/** The members of `ServerOptions`. */
export const SERVER_OPTION_NAMES: readonly (keyof ServerOptions<unknown>)[] = [
  'handler',
  'fetch',
  'timeouts',
  'maxDrainSize',
  'onError',
  'onBadRequest',
  'limits',
  'tolerate',
  'alsoTolerate',
  'onTolerated',
];

const DEFAULT_TIMEOUTS = { head: 30_000, body: 60_000, write: 60_000, idle: 75_000 };

/** A hook that throws or rejects must not take the connection, or the process, with it. */
function guarded<Args extends unknown[]>(hook: (...args: Args) => void): (...args: Args) => void {
  const run = async (args: Args): Promise<void> => hook(...args);
  return (...args) => {
    run(args).catch((error: unknown) => console.error(error));
  };
}

/** Checks the options now, so that a mistake does not wait for the first request. */
export function resolveSettings<Socket>(
  options: ServerOptions<Socket>,
  isSecure: boolean,
  objects: FetchObjects = STANDARD_OBJECTS,
): Settings<Socket> {
  const { handler, fetch, limits, tolerate, alsoTolerate, onTolerated } = options;
  if (typeof (handler ?? fetch) !== 'function' || (handler && fetch)) {
    throw new TypeError('Give a function as either `handler` or `fetch`');
  }
  const inContext = captureContext();
  // A connection's next request may be read in the async context of the one before.
  const apart =
    <Args extends unknown[]>(hook: (...args: Args) => void) =>
    (...args: Args) =>
      inContext(captureContext)(() => hook(...args));
  const parserOptions = {
    limits,
    tolerate,
    alsoTolerate,
    onTolerated: typeof onTolerated === 'function' ? apart(onTolerated) : onTolerated,
  };
  // Throws for a bad limit or tolerance.
  new ServerConnection(parserOptions);
  return {
    handle: handler
      ? ({ request }) => handler(request)
      : adaptFetchHandler(fetch as FetchHandler<Socket>, isSecure, objects),
    fetchObjects: objects,
    inContext,
    parserOptions,
    timeouts: resolveTimeouts(options.timeouts, DEFAULT_TIMEOUTS),
    maxDrainSize: checkLimit('maxDrainSize', options.maxDrainSize ?? 256 * 1024),
    onError: guarded(options.onError ?? ((error) => console.error(error))),
    onBadRequest: apart(guarded(options.onBadRequest ?? (() => {}))),
  };
}
