// Starts a server and a client on the script's transport, with the relay between them if it has one.
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { createClient as createStreamClient } from '@x/client';
import { createClient } from '@x/client/node';
import { serveConnection } from '@x/server';
import { serve } from '@x/server/node';
import { localhostCertificate } from '../../testing/src/certificate.js';
import { createStreamPair } from '../../testing/src/stream-pair.js';
import { serverOptionsOf } from './handler.js';
import { wait } from './pace.js';
import { relay } from './relay.js';
import { outside } from './stage.js';

/** @import { Client } from '@x/client' */
/** @import { StreamPair } from '@x/server' */
/** @import { Stage } from './stage.js' */
/** @import { End, Pause } from './types.js' */

/**
 * @typedef {object} Network
 * @property {Client<unknown>} client
 * @property {string} url
 * @property {(timeout: number) => Promise<unknown>} closeServer
 */

const HOST = '127.0.0.1';

/** No timeout may end what has hung, and none may fire because the machine is busy. */
const NEVER = Infinity;
const CLIENT_OPTIONS = /** @type {const} */ ({ proxy: false, timeouts: { idle: NEVER } });

/** @type {tls.SecureContext | undefined} */
let sharedContext;

/**
 * Starts both ends.
 * @param {Stage} stage
 * @returns {Promise<Network>}
 */
export async function startNetwork(stage) {
  return stage.script.transport === 'streams' ? onStreams(stage) : onSockets(stage);
}

/**
 * @param {Stage} stage
 * @returns {Network}
 */
function onStreams(stage) {
  const { relayed, writePause, maxConnections } = stage.script;
  /** @param {StreamPair} pair */
  const accept = (pair) =>
    stage.track('serveConnection', serveConnection(pair, serverOptionsOf(stage)));

  function connect() {
    if (!relayed) {
      const [near, far] = createStreamPair();
      accept(far);
      return near;
    }
    const [toClient, toServer] = [streamEnd(writePause), streamEnd(writePause)];
    accept(toServer.peer);
    relay(stage, toClient, toServer);
    return toClient.peer;
  }

  const client = createStreamClient({
    ...CLIENT_OPTIONS,
    maxConnectionsPerOrigin: maxConnections,
    connect: () => outside(connect),
  });
  return { client, url: 'http://model.test/', closeServer: async () => {} };
}

/**
 * The relay's end of a connection in memory, and its `peer`. A reset comes after the bytes before it.
 * @param {Pause} writePause
 * @returns {End & { peer: StreamPair }}
 */
function streamEnd(writePause) {
  const [near, far] = createStreamPair();
  const [reader, writer] = [near.readable.getReader(), near.writable.getWriter()];
  const [farReader, farWriter] = [far.readable.getReader(), far.writable.getWriter()];
  /** @type {Error | undefined} */
  let failure;
  const halfClose = () => void writer.close().catch(() => {});

  async function* pieces() {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
    if (failure) throw failure;
  }

  const readable = new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await farReader.read();
        if (!done) controller.enqueue(value);
        else if (failure) controller.error(failure);
        else controller.close();
      },
      cancel: (reason) => farReader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  const writable = new WritableStream({
    write: (bytes) => wait(writePause).then(() => farWriter.write(bytes)),
    close: () => farWriter.close(),
    abort: (reason) => farWriter.abort(reason),
  });
  return {
    peer: { readable, writable },
    pieces: pieces(),
    write: (bytes) => writer.write(bytes).catch(() => {}),
    halfClose,
    reset() {
      failure = new Error('The relay reset the connection');
      halfClose();
      reader.cancel(failure).catch(() => {});
    },
  };
}

/**
 * @param {Stage} stage
 * @returns {Promise<Network>}
 */
async function onSockets(stage) {
  const { transport, relayed, maxConnections } = stage.script;
  const keys = transport === 'tls' ? await localhostCertificate() : undefined;
  if (keys) sharedContext ??= tls.createSecureContext({ ...keys, ca: keys.cert });
  const secureContext = keys && sharedContext;
  const server = await serve({ ...serverOptionsOf(stage), port: 0, tls: keys });

  const front = net.createServer({ allowHalfOpen: true, noDelay: true }, (accepted) => {
    const options = { host: HOST, port: server.port, allowHalfOpen: true, noDelay: true };
    const dialled = net.connect(options);
    const [toClient, toServer] = secureContext
      ? [
          new tls.TLSSocket(accepted, { isServer: true, secureContext }),
          tls.connect({ socket: dialled, host: HOST, secureContext }),
        ]
      : [accepted, dialled];
    relay(stage, socketEnd(toClient, accepted), socketEnd(toServer, dialled));
  });
  if (relayed) await once(front.listen(0, HOST), 'listening');
  const { port } = relayed ? /** @type {net.AddressInfo} */ (front.address()) : server;

  return {
    client: createClient({
      ...CLIENT_OPTIONS,
      maxConnectionsPerOrigin: maxConnections,
      tls: { secureContext },
    }),
    url: `${keys ? 'https' : 'http'}://${HOST}:${port}/`,
    async closeServer(timeout) {
      front.close();
      await server.close({ timeout });
    },
  };
}

/**
 * @param {net.Socket} socket
 * @param {net.Socket} tcp The same socket, or the one under its TLS.
 * @returns {End}
 */
function socketEnd(socket, tcp) {
  for (const layer of new Set([socket, tcp])) layer.on('error', () => {});
  return {
    pieces: socket.iterator({ destroyOnReturn: false }),
    write: (bytes) => new Promise((resolve) => socket.write(bytes, resolve)),
    halfClose: () => socket.end(),
    reset() {
      // libuv cannot reset a socket that it is shutting down.
      if (!tcp.destroyed && !tcp.connecting && !socket.writableEnded) tcp.resetAndDestroy();
      socket.destroy();
    },
  };
}
