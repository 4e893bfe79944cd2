// A stand-in for a proxy that answers with 407 until it is satisfied. It reaches nothing: it plays
// the origin too, and echoes a request's body, or whatever is sent into a tunnel.
import { createHash, randomUUID } from 'node:crypto';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import { startTcpServer } from './loopback.js';

/**
 * Gives the values of Proxy-Authenticate, or `undefined` to admit the request.
 * @typedef {(request: http.IncomingMessage) => string[] | undefined} Judge
 */

const PAGE = '<p>Log in.</p>'.repeat(100);

/** How a 407 ends, after its challenges, and whether the connection then closes. */
const REFUSALS = {
  keeps: [`Connection: keep-alive\r\nContent-Length: ${PAGE.length}\r\n\r\n${PAGE}`, false],
  chunked: ['Transfer-Encoding: chunked\r\n\r\n2\r\nno\r\n0\r\n\r\n', false],
  closes: [`Connection: close\r\n\r\n${PAGE}`, true],
  closesUnannounced: ['Content-Length: 2\r\n\r\nno', true],
  badFraming: ['Content-Length: 1\r\nContent-Length: x\r\n\r\nno', false],
};

/**
 * `requests` lists what it was sent, and `admitted` what it acted on.
 * @param {Judge} judge
 * @param {keyof typeof REFUSALS} [refusal]
 */
export async function startChallengingProxy(judge, refusal = 'keeps') {
  /** @type {http.IncomingMessage[]} */
  const requests = [];
  /** @type {http.IncomingMessage[]} */
  const admitted = [];
  const [tail, closes] = REFUSALS[refusal];

  /** @param {http.IncomingMessage} request */
  function admits(request) {
    const { socket } = request;
    if (socket.writableEnded) return false;
    requests.push(request);
    const challenges = judge(request);
    if (challenges === undefined) return admitted.push(request) > 0;
    const fields = challenges.map((value) => `Proxy-Authenticate: ${value}\r\n`).join('');
    const reply = `HTTP/1.1 407 No\r\n${fields}${tail}`;
    socket.write(request.method === 'HEAD' ? reply.replace(PAGE, '') : reply, 'latin1');
    if (closes) socket.end();
    return false;
  }

  const server = http.createServer(async (request, response) => {
    const isAdmitted = admits(request);
    const body = await buffer(request).catch(() => undefined);
    // A 407 was written by hand, so the response lets go of the socket without a word.
    if (isAdmitted) response.end(body);
    else response.emit('finish');
  });
  server.on('connect', (request, socket) => {
    if (admits(request)) socket.write('HTTP/1.1 200 OK\r\n\r\n', () => socket.pipe(socket));
    else server.emit('connection', socket);
  });
  const proxy = await startTcpServer((socket) => server.emit('connection', socket));
  return { ...proxy, requests, admitted };
}

/**
 * Checks Digest answers with `node:crypto`. `expire()` makes every nonce so far stale.
 * @param {{ username: string, password: string }} login
 * @param {string} [algorithm]
 */
export function digestJudge({ username, password }, algorithm = 'MD5') {
  const hashName = algorithm.replace('-sess', '').replace('-', '');
  /** @param {string[]} parts */
  const hash = (...parts) => createHash(hashName).update(parts.join(':')).digest('hex');
  const realm = 'a, "b"';
  /** @type {Map<string, number>} The last count of each nonce that is still good. */
  const counts = new Map();

  /** @type {Judge} */
  const judge = ({ method = '', url = '', headers }) => {
    const pairs = (headers['proxy-authorization'] ?? '').matchAll(/([\w-]+)="?([^",]*)/g);
    const { nonce, nc, cnonce, ...sent } = Object.fromEntries(
      [...pairs].map((pair) => pair.slice(1)),
    );
    const lasting = hash(username, realm, password);
    const secret = algorithm.endsWith('-sess') ? hash(lasting, nonce, cnonce) : lasting;
    const isRight =
      sent.response === hash(secret, nonce, nc, cnonce, 'auth', hash(method, url)) &&
      sent.uri === url &&
      sent.opaque === 'o';
    if (isRight && Number.parseInt(nc, 16) > (counts.get(nonce) ?? Infinity)) {
      counts.set(nonce, Number.parseInt(nc, 16));
      return undefined;
    }
    const fresh = randomUUID();
    counts.set(fresh, 0);
    const offer = `realm=${JSON.stringify(realm)}, qop="auth-int, auth", opaque="o", nonce="${fresh}"`;
    return ['Negotiate', `Other a=b, Digest ${offer}, algorithm=${algorithm}, stale=${isRight}`];
  };
  return Object.assign(judge, { expire: () => counts.clear() });
}

/**
 * Takes turns as NTLM does: `one` gets `two`, and `three` admits the connection that heard it.
 * @returns {Judge}
 */
export function turnsJudge() {
  const heard = new WeakMap();
  return ({ socket, headers }) => {
    const [before, now] = [heard.get(socket), headers['proxy-authorization']];
    if (before === 'NTLM three') return undefined;
    heard.set(socket, now === 'NTLM three' && before !== 'NTLM one' ? undefined : now);
    if (heard.get(socket) === 'NTLM three') return undefined;
    return [now === 'NTLM one' ? 'NTLM two=' : 'NTLM'];
  };
}
