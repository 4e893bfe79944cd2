// The parts of outgoing messages, as a program might take them from someone who means harm.
import { anyByte } from './mutate.js';
import { host, requestTarget } from './uri-grammar.js';

/** @import { Random } from '../random.js' */
/** @import { Kind } from '../types.js' */

/** @typedef {{ name: string, value: string }} Field */

/**
 * @typedef {object} MessageParts
 * @property {string} [method]
 * @property {string} [target]
 * @property {number} [statusCode]
 * @property {string} [reasonPhrase]
 * @property {string} version
 * @property {Field[]} headers
 * @property {string} body
 * @property {Field[]} trailers
 * @property {{ lineLimit?: number, requestMethod?: string }} options
 */

// biome-ignore format: a list of words reads better filled
const HOSTILE = [
  '\r\n', '\r', '\n', '\0', '\r\nX: y', '\r\n\r\nGET / HTTP/1.1\r\n\r\n', ' HTTP/1.1\r\n', '\r\n ',
  ' ', '  ', '\t', ':', ',', '#', '"', '\x7f', '\x85', '\xa0', '\xe9', '\u2028', '\ufeff', '\ud800',
  '\udc00', '\u{1f600}', '%0d%0a',
  // These become CR, LF, a space and a colon if only their low byte is kept.
  '\u010d\u010a', '\u0120', '\u013a',
  // These change case to ASCII letters.
  '\u212a', '\u017f',
];

/**
 * The text, with something hostile put in one time in `rarity`.
 * @param {Random} random
 * @param {string} text
 */
export function taint(random, text, rarity = 12) {
  if (!random.oneIn(rarity)) return text;
  if (random.oneIn(16)) return '';
  const at = random.pick([0, text.length, random.below(text.length + 1)]);
  return (
    text.slice(0, at) + (random.oneIn(4) ? anyByte(random) : random.pick(HOSTILE)) + text.slice(at)
  );
}

/**
 * @param {Random} random
 * @param {number} max
 * @returns {Field[]}
 */
function fields(random, max) {
  return random.list(0, max, () => ({
    name: taint(random, random.pick(['Host', 'A', 'x-b', 'Set-Cookie', 'Trailer', 'Via']), 24),
    value: taint(random, random.text(0, 8, ['a', 'word', ' ', ' ', '\t', ', ', '\xe9']), 8),
  }));
}

/**
 * What an `HttpRequest` or an `HttpResponse` is made from.
 * @param {Random} random
 * @param {Kind} kind
 * @returns {MessageParts}
 */
export function messageParts(random, kind) {
  const body = random.oneIn(2) ? '' : random.text(1, 4, ['a', '\r\n', '0\r\n\r\n', '\xff']);
  const headers = fields(random, 3);
  /** @type {(name: string, values: readonly string[]) => void} */
  const add = (name, values) =>
    headers.push({ name: taint(random, name, 24), value: taint(random, random.pick(values)) });
  const size = body.length;
  if (random.oneIn(4)) add('Content-Length', [`${size}`, `${size}`, `0${size}`, '3', '1, 1']);
  const hasCoding = random.oneIn(3);
  if (hasCoding) add('transfer-encoding', ['chunked', 'chunked', 'gzip, Chunked', 'gzip']);
  const trailers = random.oneIn(hasCoding ? 2 : 24) ? fields(random, 2) : [];
  if (random.oneIn(64)) trailers.push({ name: 'Content-Length', value: '1' });
  const version = taint(random, random.oneIn(8) ? '1.0' : '1.1', 64);
  /** @type {MessageParts['options']} */
  const options = { lineLimit: random.oneIn(5) ? random.below(48) : undefined };
  const parts = { version, headers, body, trailers, options };
  if (kind === 'request') {
    const method = random.pick(['GET', 'POST', 'OPTIONS', 'CONNECT']);
    const target = taint(random, requestTarget(random, method), 6);
    return { method: taint(random, method), target, ...parts };
  }
  options.requestMethod = random.oneIn(6) ? random.pick(['HEAD', 'CONNECT']) : undefined;
  const odd = [100, 101, 204, 304, 99, 999, 1000, 200.5];
  const statusCode = random.oneIn(4) ? random.pick(odd) : 200;
  return { statusCode, reasonPhrase: taint(random, random.pick(['OK', '', 'a b']), 3), ...parts };
}

/**
 * What a `ConnectHandshake` is made from.
 * @param {Random} random
 */
export function tunnelParts(random) {
  const auth = { username: taint(random, 'user', 6), password: taint(random, 'pass', 6) };
  return {
    host: taint(random, host(random), 4),
    port: random.oneIn(12) ? random.pick([0, 65535, 65536, 1.5]) : 443,
    headers: fields(random, 2),
    options: random.oneIn(2) ? { auth } : {},
  };
}
