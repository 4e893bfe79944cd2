import { isIP } from 'node:net';
import {
  type ConnectionOptions,
  connect,
  createSecureContext,
  type SecureContext,
  type TLSSocket,
} from 'node:tls';
import { unbracketHost } from '@x/uri';
import { normalizeHost } from '../../host.js';

interface Entry {
  /** Reading the user's certificates costs more than the rest of a resumed handshake. */
  readonly context: SecureContext | undefined;
  session: Buffer | undefined;
}

/** Starts TLS, and keeps the last session for each of the pool's names, as `https.Agent` does. */
export class TlsCache {
  readonly #entries = new Map<string, Entry>();
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  /** Starts TLS on `options.socket`, or on a new connection. One name must mean one set of options. */
  connect(name: string, options: ConnectionOptions): TLSSocket {
    const entry = this.#entryFor(name, options);
    const given = options.servername && unbracketHost(normalizeHost(options.servername));
    const checked = given || (options.host as string);
    const socket = connect({
      session: entry.session,
      secureContext: entry.context,
      ...options,
      // With no server name Node checks `host`.
      host: options.socket ? checked : options.host,
      // RFC 6066, section 3: never an address, and no trailing dot.
      servername: given === '' || isIP(checked) ? undefined : checked.replace(/\.$/, ''),
    });
    socket.on('session', (session) => {
      entry.session = session;
    });
    return socket.once('close', (hadError) => {
      if (hadError) entry.session = undefined;
    });
  }

  #entryFor(name: string, options: ConnectionOptions): Entry {
    const entries = this.#entries;
    let entry = entries.get(name);
    if (entry === undefined) {
      const hasCertificates = !options.secureContext && (options.ca || options.cert || options.pfx);
      entry = {
        context: hasCertificates ? createSecureContext(options) : undefined,
        session: undefined,
      };
      entries.set(name, entry);
      if (entries.size > this.#size) entries.delete(entries.keys().next().value as string);
    }
    return entry;
  }
}
