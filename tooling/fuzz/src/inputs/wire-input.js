// Whole inputs for the targets that read bytes: wire text, parser options, and how to split it.
import { TOLERANCES } from '@x/headers/options';
import { HttpWriter } from './http-grammar.js';
import { anyByte, mutate } from './mutate.js';
import { SAMPLES } from './samples.js';

/** @import { Limits, ParserOptions } from '@x/message' */
/** @import { Random } from '../random.js' */
/** @import { Kind, WireInput } from '../types.js' */

const SMALL_LIMITS = {
  maxStartLineSize: 64,
  maxHeaderLineSize: 80,
  maxHeaderCount: 8,
  maxHeadersSize: 240,
  maxChunkLineSize: 32,
  maxMessageSize: 400,
};

/**
 * @param {Random} random
 * @param {string} wire
 * @returns {Limits | undefined}
 */
function limits(random, wire) {
  if (!random.oneIn(wire.length > 1000 ? 2 : 5)) return undefined;
  /** @type {Record<string, number>} */
  const chosen = {};
  for (const [name, small] of Object.entries(SMALL_LIMITS)) {
    if (random.oneIn(4)) chosen[name] = random.below(small);
    else if (random.oneIn(2)) chosen[name] = 1 << 20;
  }
  return chosen;
}

/**
 * @param {Random} random
 * @param {string} wire
 * @returns {ParserOptions}
 */
function options(random, wire) {
  const some = () => TOLERANCES.filter(() => random.oneIn(2));
  const tolerate = random.oneIn(4) ? some() : random.pick([undefined, undefined, 'all', 'all', []]);
  return { tolerate, limits: limits(random, wire) };
}

/**
 * @param {Random} random
 * @param {string} wire
 */
function pieceSizes(random, wire) {
  if (wire.length < 400 && random.oneIn(12)) return [1];
  if (random.oneIn(4)) {
    // Between a CR and its LF.
    const cut = wire.indexOf('\r', random.below(wire.length + 1)) + 1;
    if (cut > 0) return [cut, wire.length];
  }
  return random.list(1, 3, () => 1 + random.below(wire.length + 1));
}

/**
 * @template Options
 * @param {Random} random
 * @param {string} wire
 * @param {Options} parserOptions
 * @returns {WireInput<Options>}
 */
function inputOf(random, wire, parserOptions) {
  return { wire, options: parserOptions, pieceSizes: pieceSizes(random, wire) };
}

/**
 * @param {Random} random
 * @param {Kind} kind
 */
function messages(random, kind) {
  if (random.oneIn(4)) return mutate(random, random.pick(SAMPLES[kind]));
  const writer = new HttpWriter(random);
  let wire = writer[kind]();
  while (random.oneIn(6)) wire += writer[kind]();
  return random.oneIn(3) ? mutate(random, wire) : wire;
}

/**
 * One or more requests or responses.
 * @param {Random} random
 * @param {Kind} kind
 * @returns {WireInput}
 */
export function messageInput(random, kind) {
  const wire = messages(random, kind);
  const chosen = options(random, wire);
  if (random.oneIn(24)) {
    return inputOf(random, wire.replace(/HTTP\/1\.1/g, 'RTSP/1.0'), {
      ...chosen,
      protocol: 'RTSP',
    });
  }
  if (kind === 'request' || !random.oneIn(6)) return inputOf(random, wire, chosen);
  return inputOf(random, wire, { ...chosen, requestMethod: random.pick(['HEAD', 'CONNECT']) });
}

/**
 * One or two messages as the grammar writes them or a sample has them, under the default limits.
 * @param {Random} random
 * @param {Kind} kind
 * @returns {WireInput}
 */
export function soundInput(random, kind) {
  const writer = new HttpWriter(random);
  let wire = random.oneIn(8) ? random.pick(SAMPLES[kind]) : writer[kind]();
  if (random.oneIn(8)) wire += writer[kind]();
  const hasMethod = kind === 'response' && random.oneIn(8);
  const requestMethod = hasMethod ? random.pick(['HEAD', 'CONNECT']) : undefined;
  const tolerate = random.oneIn(2) ? 'all' : undefined;
  return { wire, options: hasMethod ? { tolerate, requestMethod } : { tolerate }, pieceSizes: [] };
}

/**
 * A field section, and sometimes what follows it.
 * @param {Random} random
 * @returns {WireInput}
 */
export function sectionInput(random) {
  const section = random.oneIn(6)
    ? random.pick(SAMPLES[random.pick(['request', 'response'])]).replace(/^[^\n]*\n/, '')
    : new HttpWriter(random).section() + random.pick(['', 'rest']);
  const wire = random.oneIn(2) ? mutate(random, section) : section;
  return inputOf(random, wire, options(random, wire));
}

/**
 * A reply to CONNECT, sometimes after interim replies.
 * @param {Random} random
 * @returns {WireInput}
 */
export function connectInput(random) {
  const writer = new HttpWriter(random);
  const interim = 'HTTP/1.1 100 Continue\r\n\r\n'.repeat(random.oneIn(8) ? random.below(11) : 0);
  const reply = random.oneIn(6) ? random.pick(SAMPLES.connect) : writer.response();
  const sound = interim + reply + random.pick(['', '\x16\x03\x01', '\r\n']);
  const wire = random.oneIn(3) ? mutate(random, sound) : sound;
  return inputOf(random, wire, { limits: limits(random, wire) });
}

/**
 * All the replies of a SOCKS5 proxy.
 * @param {Random} random
 */
export function socksInput(random) {
  /** @param {number} count */
  const bytes = (count) => random.list(count, count, () => anyByte(random)).join('');
  /** @param {string} text */
  const usually = (text) => (random.oneIn(12) ? bytes(1) : text);
  const hasPassword = random.oneIn(2);
  const login = `\x02${random.pick('\x01\x05')}${usually('\0')}`;
  const method = random.oneIn(hasPassword ? 2 : 16) ? login : random.pick('\0\0\0\0\0\0\0\xff');
  const size = random.oneIn(16) ? 255 : random.below(12);
  const type = random.pick('\x01\x03\x04');
  const address =
    type === '\x03' ? String.fromCharCode(size) + bytes(size) : bytes(type === '\x01' ? 4 : 16);
  const sound = `\x05${method}\x05${usually('\0')}\0${usually(type)}${address}${bytes(2 + random.below(4))}`;
  const wire = random.oneIn(3) ? mutate(random, sound) : sound;
  return inputOf(random, wire, hasPassword ? { auth: { username: 'u', password: 'p' } } : {});
}
