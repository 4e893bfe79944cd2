// Stand-in proxies that need only Node. They look up no name and reach only loopback: a target is
// on ::1 if it says so and otherwise on 127.0.0.1, so tests can use names such as `origin.test`.
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { startHttpServer, startTcpServer } from './loopback.js';

/** @import { Duplex } from 'node:stream' */
/** @import { ServerOptions } from './loopback.js' */

/** @typedef {ServerOptions & { auth?: { username: string, password: string } }} ProxyOptions */

/** @param {string} host */
const loopbackFor = (host) => (host === '[::1]' ? '::1' : '127.0.0.1');

/**
 * An HTTP proxy, or with `tls` an HTTPS one. With `auth: { username, password }` it demands them.
 * `requests` lists each CONNECT and each request in absolute form.
 * @param {ProxyOptions} [options]
 */
export async function startHttpProxy({ auth, ...options } = {}) {
  const expected = auth && Buffer.from(`${auth.username}:${auth.password}`).toString('base64');
  /** @param {http.IncomingMessage} request */
  const admits = ({ headers }) => !auth || headers['proxy-authorization'] === `Basic ${expected}`;
  const proxy = await startHttpServer((request, response) => {
    if (!admits(request)) response.writeHead(407, { 'Proxy-Authenticate': 'Basic' }).end();
    else if (!request.url?.startsWith('http://')) response.writeHead(400).end();
    else forward(request, response);
  }, options);
  proxy.server.on('connect', (request, socket, early) => {
    proxy.requests.push(request);
    socket.on('error', () => {}).unshift(early);
    if (admits(request)) {
      const [, host, port] = /^(.*):(\d+)$/.exec(request.url ?? '') ?? [];
      relay(socket, host, Number(port), 'HTTP/1.1 200 OK\r\n\r\n', 'HTTP/1.1 502 No\r\n\r\n');
    } else {
      socket.end('HTTP/1.1 407 No\r\nProxy-Authenticate: Basic\r\n\r\n');
    }
  });
  return proxy;
}

/**
 * A SOCKS5 proxy, with `auth` as above. `targets` lists each `host:port` that was asked for.
 * @param {ProxyOptions} [options]
 */
export async function startSocksProxy({ auth, ...options } = {}) {
  /** @type {string[]} */
  const targets = [];
  /** @param {number} code */
  const reply = (code) => Uint8Array.of(5, code, 0, 1, 0, 0, 0, 0, 0, 0);

  /** @param {net.Socket} socket */
  async function serve(socket) {
    const counted = async () => take(socket, (await take(socket, 1))[0]);
    await take(socket, 1);
    const method = auth ? 2 : 0;
    if (!(await counted()).includes(method)) return socket.end(Uint8Array.of(5, 0xff));
    socket.write(Uint8Array.of(5, method));
    if (auth) {
      await take(socket, 1);
      const [username, password] = [`${await counted()}`, `${await counted()}`];
      const isRight = username === auth.username && password === auth.password;
      if (!isRight) return socket.end(Uint8Array.of(1, 1));
      socket.write(Uint8Array.of(1, 0));
    }
    const type = (await take(socket, 4))[3];
    const host =
      type === 3 ? `${await counted()}` : ipText(await take(socket, type === 1 ? 4 : 16));
    const port = (await take(socket, 2)).readUInt16BE();
    targets.push(`${host}:${port}`);
    return relay(socket, host, port, reply(0), reply(5));
  }

  const proxy = await startTcpServer(
    (socket) => serve(socket).catch(() => socket.destroy()),
    options,
  );
  return { ...proxy, url: proxy.url.replace('http', 'socks5h'), targets };
}

/**
 * @param {http.IncomingMessage} request
 * @param {http.ServerResponse} response
 */
function forward(request, response) {
  const { hostname, port, pathname, search } = new URL(request.url ?? '');
  const { 'proxy-authorization': _, ...headers } = request.headers;
  const to = { host: loopbackFor(hostname), port, path: pathname + search, agent: false };
  const onward = http.request({ ...to, method: request.method, headers }, (reply) => {
    const { connection: _, 'keep-alive': __, ...fields } = reply.headers;
    reply.pipe(response.writeHead(reply.statusCode ?? 502, fields));
  });
  request.pipe(onward.on('error', () => response.destroy()));
}

/**
 * @param {Duplex} socket
 * @param {string} host
 * @param {number} port
 * @param {string | Uint8Array} opened What to send once the target is reached.
 * @param {string | Uint8Array} refused What to send if it is not.
 */
function relay(socket, host, port, opened, refused) {
  const target = net.connect({ host: loopbackFor(host), port, noDelay: true });
  const refuse = () => socket.end(refused);
  target.once('error', refuse).once('connect', () => {
    target.off('error', refuse).on('error', () => socket.destroy());
    socket.write(opened);
    socket.pipe(target).pipe(socket);
    // Unpiped, the socket would pause and never see the client close.
    target.once('close', () => socket.unpipe(target).resume());
  });
  socket.once('close', () => target.destroy());
}

/**
 * @param {net.Socket} socket
 * @param {number} size
 * @returns {Promise<Buffer>}
 */
async function take(socket, size) {
  if (size === 0) return Buffer.alloc(0);
  for (;;) {
    const bytes = socket.read(size);
    if (bytes) return bytes;
    await once(socket, 'readable');
  }
}

/** @param {Buffer} bytes */
function ipText(bytes) {
  if (bytes.length === 4) return bytes.join('.');
  return new URL(`http://[${bytes.toString('hex').replace(/....(?!$)/g, '$&:')}]`).hostname;
}
