import { connect, isIP, type NetConnectOpts, type Socket, type TcpNetConnectOpts } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { watchAbort } from '../time/abort-watch.js';

/** The options of `tls.connect`, less those that say where to connect. */
export type TlsOptions = Omit<ConnectionOptions, 'host' | 'port' | 'path' | 'socket' | 'timeout'>;

/** The options of `net.connect`, and two more. Give `port` or `path`. */
export interface DialOptions extends Omit<Partial<TcpNetConnectOpts>, 'signal'> {
  /** A Unix socket or a Windows pipe, in place of `port`. */
  readonly path?: string | undefined;
  /** Starts TLS once connected, and checks the certificate against `servername` or `host`. */
  readonly tls?: TlsOptions | undefined;
  /** Gives up, and rejects with its reason. It has no hold on a socket that has been returned. */
  readonly signal?: AbortSignal | undefined;
}

/** Connects. `host` is a name or an address, without brackets. A failure leaves no socket open. */
export async function dial({ tls, signal, ...options }: DialOptions): Promise<Socket> {
  signal?.throwIfAborted();
  const socket = connect({ noDelay: true, ...options } as NetConnectOpts);
  await until('connect', socket, signal);
  return tls ? startTls(socket, options.host ?? 'localhost', tls, signal) : socket;
}

/**
 * Starts TLS on a connected socket, and checks the certificate against `servername` or `host`.
 * A failure, or an abort, destroys the socket.
 */
export async function startTls(
  socket: Socket,
  host: string,
  options: TlsOptions = {},
  signal?: AbortSignal,
): Promise<TLSSocket> {
  const name = options.servername || host;
  // RFC 6066, section 3: never an address, and no trailing dot.
  const servername = options.servername === '' || isIP(name) ? undefined : name.replace(/\.$/, '');
  try {
    signal?.throwIfAborted();
    // Loaded only now, because a plain server has no use for it.
    const tls = process.getBuiltinModule('node:tls');
    // With no server name Node checks `host`, and with no `host` the socket's: maybe a proxy's.
    const secure = tls.connect({ ...options, socket, host: name, servername });
    await until('secureConnect', secure, signal);
    return secure;
  } catch (error) {
    abandon(socket);
    throw error;
  }
}

function until(event: string, socket: Socket, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const stopListening = (): void => {
      socket.off(event, succeed).off('error', fail).off('close', onClose);
      unwatch?.();
    };
    const succeed = (): void => {
      stopListening();
      resolve();
    };
    const fail = (error: unknown): void => {
      stopListening();
      abandon(socket);
      reject(error);
    };
    const onClose = (): void =>
      fail(
        Object.assign(new Error('The socket closed before it was ready'), { code: 'ECONNRESET' }),
      );
    socket.on(event, succeed).on('error', fail).on('close', onClose);
    const unwatch = signal && watchAbort(signal, fail);
  });
}

/** The first error is the one reported. Closing may raise another, which must not crash. */
function abandon(socket: Socket): void {
  socket.on('error', () => {}).destroy();
}
