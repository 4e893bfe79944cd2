// The socket that a request gets. As with `https.Agent`, it gets it before TLS is ready, so that its
// listeners hear `secureConnect` and can still stop the request from being sent.
import { connect, isIP, type NetConnectOpts, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls, type TLSSocket } from 'node:tls';
import { Deadline } from '@x/transport';
import { unbracketHost } from '@x/uri';
import { normalizeHost } from '../../host.js';

/** The last TLS session of each of the pool's names, as `https.Agent` keeps them. */
export class SessionCache {
  readonly #sessions = new Map<string, Buffer>();
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  /** Starts TLS on `options.socket`, or on a new connection. */
  connect(name: string, options: ConnectionOptions): TLSSocket {
    const sessions = this.#sessions;
    const given = options.servername && unbracketHost(normalizeHost(options.servername));
    const checked = given || (options.host as string);
    const socket = connectTls({
      session: sessions.get(name),
      ...options,
      // With no server name Node checks `host`.
      host: options.socket ? checked : options.host,
      // RFC 6066, section 3: never an address, and no trailing dot.
      servername: given === '' || isIP(checked) ? undefined : checked.replace(/\.$/, ''),
    });
    socket.on('session', (session) => {
      sessions.delete(name);
      sessions.set(name, session);
      if (sessions.size > this.#size) sessions.delete(sessions.keys().next().value as string);
    });
    return socket.once('close', (hadError) => hadError && sessions.delete(name));
  }
}

/** Connects with no proxy and no TLS. */
export function connectPlain(options: object): Socket {
  return connect(options as NetConnectOpts);
}

/** Destroys a socket that is not ready in time. */
export function limitWait(socket: Socket, delay: number, timedOut: () => Error): Socket {
  const deadline = new Deadline(() => socket.destroy(timedOut()));
  const clear = (): void => deadline.clear();
  deadline.set(delay);
  return socket
    .once('encrypted' in socket ? 'secureConnect' : 'connect', clear)
    .once('close', clear);
}
