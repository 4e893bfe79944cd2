import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers';
import { warnOfUnknownOptions } from '@x/headers/options';
import { zlibDecoders } from '@x/message/coding/node';
import { createRouter, type SocketOptions } from '@x/proxy/node';
import type { StreamPair, Transport } from '@x/transport';
import { dial, SocketTransport, type TlsOptions } from '@x/transport/node';
import { buildClient, type Client } from '../client.js';
import { COMMON_OPTIONS, type CommonClientOptions } from '../settings.js';
import { type ClientOptions, createClient as createStreamClient } from '../stream-client.js';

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

/** Makes a client that runs on the streams that `connect` gives, with Node's defaults. */
export function createClient(options: ClientOptions): Client<StreamPair>;
/** Makes a client that runs on Node's sockets. With no `proxy`, the environment chooses one. */
export function createClient(options?: NodeClientOptions): Client<Socket>;
export function createClient(
  options: ClientOptions | NodeClientOptions = {},
): Client<StreamPair> | Client<Socket> {
  if (hasStreams(options)) return createStreamClient(withDefaults(options));
  return createSocketClient(options, 'createClient');
}

/** undici's `connect` is an object, or takes a callback too. That one is reported as unknown. */
function hasStreams(options: ClientOptions | NodeClientOptions): options is ClientOptions {
  return (
    'connect' in options && typeof options.connect === 'function' && options.connect.length < 2
  );
}

/** `where` names the caller in a warning. */
export function createSocketClient(options: NodeClientOptions, where: string): Client<Socket> {
  const { socketPath, onWire } = options;
  const tls = { ALPNProtocols: ['http/1.1'], ...options.requestTls, ...options.tls };
  const proxy = socketPath === undefined ? options.proxy : false;
  const router = createRouter({ ...options, proxy, tls, onHandshake: onWire });
  warnOfUnknownOptions(where, options, [...COMMON_OPTIONS, 'socketPath', ...router.optionNames]);
  const given = Object.entries(options).filter(
    ([name, value]) => value !== undefined && NET_OPTIONS.includes(name),
  );
  const from = { ...Object.fromEntries(given), ...(socketPath && { path: socketPath }) };

  return buildClient(withDefaults(options), {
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

function withDefaults<Options extends CommonClientOptions>(options: Options): Options {
  const decoders = { ...zlibDecoders, ...options.decoders };
  return { ...options, env: options.env ?? process.env, decoders };
}
