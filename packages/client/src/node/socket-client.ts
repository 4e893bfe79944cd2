import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers';
import { warnOfUnknownOptions } from '@x/headers/options';
import { zlibDecoders } from '@x/message/coding/node';
import { createRouter, type SocketOptions } from '@x/proxy/node';
import type { Transport } from '@x/transport';
import { dial, SocketTransport, type TlsOptions } from '@x/transport/node';
import { buildClient, type Client } from '../client.js';
import { COMMON_OPTIONS, type CommonClientOptions } from '../settings.js';

/** What `createClient` takes on Node. */
export interface NodeClientOptions extends CommonClientOptions, SocketOptions {
  /** TLS options for origins, such as `ca`. Certificates are verified unless this says not to. */
  readonly tls?: TlsOptions | undefined;
  /** undici's name for `tls`. */
  readonly requestTls?: TlsOptions | undefined;
  /** Sends every request to this Unix socket or Windows pipe, and uses no proxy. */
  readonly socketPath?: string | undefined;
}

/** The options of `net.connect` that the router takes, which hold for a direct connection too. */
const NET_OPTIONS = `allowHalfOpen autoSelectFamily autoSelectFamilyAttemptTimeout blockList family
  highWaterMark hints localAddress localPort lookup noDelay typeOfService`.split(/\s+/);

/** Makes a client that runs on Node's sockets. With no `proxy`, the environment chooses one. */
export function createClient(options: NodeClientOptions = {}): Client<Socket> {
  return createSocketClient(options, 'createClient');
}

/** `where` names the caller in a warning. */
export function createSocketClient(options: NodeClientOptions, where: string): Client<Socket> {
  const { socketPath, onWire } = options;
  const tls = { ALPNProtocols: ['http/1.1'], ...options.requestTls, ...options.tls };
  const proxy = socketPath === undefined ? options.proxy : false;
  const router = createRouter({ ...options, proxy, tls, onHandshake: onWire });
  const known = [...COMMON_OPTIONS, 'socketPath', ...router.optionNames];
  if (isForBothEntries(options)) known.push('connect');
  warnOfUnknownOptions(where, options, known);
  const given = Object.entries(options).filter(
    ([name, value]) => value !== undefined && NET_OPTIONS.includes(name),
  );
  const from = { ...Object.fromEntries(given), ...(socketPath && { path: socketPath }) };

  const common = { ...options, decoders: { ...zlibDecoders, ...options.decoders } };
  return buildClient(common, {
    router,
    adopt,
    afterPoll: setImmediate,
    async connect({ host, port, secure, servername, signal }) {
      const named = servername === undefined ? tls : { ...tls, servername };
      return adopt(await dial({ ...from, host, port, signal, tls: secure ? named : undefined }));
    },
  });
}

function adopt(socket: Socket): Transport<Socket> {
  return new SocketTransport(socket, { reusesBuffer: true });
}

/**
 * Options may be written once for both entries, so the main entry's `connect` is no mistake here.
 * undici's is an object, or takes a callback too.
 */
function isForBothEntries(options: object): boolean {
  return (
    'connect' in options && typeof options.connect === 'function' && options.connect.length < 2
  );
}
