import { warnOfUnknownOptions } from '@x/headers/options';
import { type StreamPair, StreamTransport, watchAbort } from '@x/transport';
import { Session } from './session/session.js';
import { resolveSettings, SERVER_OPTION_NAMES, type ServerOptions } from './settings.js';

/** What `serveConnection` takes. */
export interface ServeConnectionOptions extends ServerOptions<StreamPair> {
  /** Whether the stream is encrypted, so that a Fetch handler sees `https:` URLs. */
  readonly secure?: boolean | undefined;
  /** When it aborts, the request that is running is finished and the connection closes. */
  readonly signal?: AbortSignal | undefined;
}

const OPTION_NAMES = [...SERVER_OPTION_NAMES, 'secure', 'signal'];

/**
 * Answers the requests that come on a pair of streams. Resolves when the connection has closed,
 * or when the `upgrade` that took it has returned. It rejects only for bad arguments.
 */
export function serveConnection(
  stream: StreamPair,
  options: ServeConnectionOptions,
): Promise<void> {
  return new Promise((resolve) => {
    const { signal } = options;
    const settings = resolveSettings(options, options.secure ?? false);
    warnOfUnknownOptions('serveConnection', options, OPTION_NAMES);
    let unwatch: (() => void) | undefined;
    const session = new Session(new StreamTransport(stream), settings, (successor) => {
      unwatch?.();
      resolve(successor);
    });
    if (signal?.aborted) session.shutDown();
    else if (signal) unwatch = watchAbort(signal, () => session.shutDown());
  });
}
