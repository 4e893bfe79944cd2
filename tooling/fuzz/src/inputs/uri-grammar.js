// URI references (RFC 3986) and request targets (RFC 9112, section 3.2), most of them valid.

/** @import { Random } from '../random.js' */

// biome-ignore format: a list of words reads better filled
const WORDS = [
  'a', 'B', 'index.html', '.', '..', '%2e', '%2E%2e', '%2F', '%41', '%7e', '%C3%A9', '%ff', '%25',
  '~', ':', '@', ';v=1', "!$&'()*+,", '0',
];
const LAX = ['%', '%4', '|', '[', ']', '{', '^', '\\', '"', '\xc3\xa9'];
const NAMES = ['a.test', 'A.Test', 'localhost', '%41.test', 'a_b', '', '[v1.a:b]', '[::1%25eth0]'];
const OCTETS = ['0', '1', '10', '127', '255', '255', '256', '01'];
const PORTS = ['80', '443', '8080', '080', '0', '', '65535', '65536'];
const SCHEMES = ['http', 'http', 'https', 'HTTP', 'ws', 'urn', 'a+b.c-d', 'file', 'ftp'];

/** @param {Random} random */
function word(random) {
  return random.text(0, 2, random.oneIn(16) ? LAX : WORDS);
}

/** @param {Random} random */
function ipv4(random) {
  return random.list(4, 4, () => random.pick(OCTETS)).join('.');
}

/** @param {Random} random */
function ipv6(random) {
  /** @type {(min: number, max: number) => string} */
  const groups = (min, max) => random.list(min, max, () => random.text(1, 4, '019aF')).join(':');
  const text = random.oneIn(3) ? groups(6, 8) : `${groups(0, 4)}::${groups(0, 4)}`;
  return random.oneIn(4) ? `${text}${text.endsWith(':') ? '' : ':'}${ipv4(random)}` : text;
}

/**
 * A name or an address.
 * @param {Random} random
 */
export function host(random) {
  if (random.oneIn(4)) return `[${ipv6(random)}]`;
  return random.oneIn(5) ? ipv4(random) : random.pick(NAMES);
}

/**
 * A host, and sometimes a port.
 * @param {Random} random
 */
export function hostPort(random) {
  return host(random) + (random.oneIn(2) ? `:${random.pick(PORTS)}` : '');
}

/** @param {Random} random */
function authority(random) {
  return `//${random.oneIn(6) ? `${word(random)}@` : ''}${hostPort(random)}`;
}

/** @param {Random} random */
function pathAndQuery(random) {
  const path = random.list(0, 4, () => `/${word(random)}`).join('');
  return random.oneIn(3) ? `${path}?${word(random)}${random.pick(['', '/', '?'])}` : path;
}

/**
 * A URI or a relative reference.
 * @param {Random} random
 */
export function reference(random) {
  const scheme = random.oneIn(3) ? '' : `${random.pick(SCHEMES)}:`;
  const start = random.oneIn(2) ? word(random) : authority(random);
  return scheme + start + pathAndQuery(random) + (random.oneIn(4) ? `#${word(random)}` : '');
}

/**
 * A request target, usually in a form that suits the method.
 * @param {Random} random
 * @param {string} method
 */
export function requestTarget(random, method) {
  if (method === 'CONNECT' || random.oneIn(32)) return `${host(random)}:${random.pick(PORTS)}`;
  if (random.oneIn(method === 'OPTIONS' ? 2 : 64)) return '*';
  if (random.oneIn(6)) return `${random.pick(SCHEMES)}:${authority(random)}${pathAndQuery(random)}`;
  return `/${word(random)}${pathAndQuery(random)}`;
}
