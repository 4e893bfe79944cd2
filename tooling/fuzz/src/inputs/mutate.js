// Small damage to text, aimed at the places where parsers decide things.

/** @import { Random } from '../random.js' */

// biome-ignore format: a list of words reads better filled
const FRAGMENTS = [
  '\r', '\n', '\r\n', '\r\n\r\n', '\r\n ', '\r\n\t', ' ', '  ', '\t', '\0', '\x0b', '\x0c', '\x16',
  '\x1f', '\x7f', '\x80', '\x85', '\xa0', '\xff', '\xc3\xa9', '\xef\xbb\xbf', '\xed\xa0\x80', ':',
  ';', ',', '=', '"', '\\', '%', '#', '?', '/', '@', '[', ']', '+', '-', '.', '0', '1', 'f', '0x',
  'chunked', ', chunked', 'HTTP/1.1', 'HTTP/1.0', '0\r\n\r\n', 'Content-Length: 3\r\n',
  'Transfer-Encoding: chunked\r\n', 'Host: b\r\n', '9007199254740992', 'ffffffffffffffff',
];

/**
 * Any one byte, as a character.
 * @param {Random} random
 */
export function anyByte(random) {
  return String.fromCharCode(random.below(256));
}

/**
 * @param {Random} random
 * @param {string} text
 */
function place(random, text) {
  const at = random.below(text.length + 1);
  if (random.oneIn(2)) return at;
  const found = text.indexOf(random.pick('\r\n: '), at);
  return found < 0 ? at : found + random.below(2);
}

/**
 * @param {Random} random
 * @param {string} text
 */
function mutateOnce(random, text) {
  const at = place(random, text);
  /** @type {(length: number, by: string) => string} */
  const replace = (length, by) => text.slice(0, at) + by + text.slice(at + length);
  switch (random.below(9)) {
    case 0:
      return replace(1, anyByte(random));
    case 1:
      return replace(1, String.fromCharCode((text.charCodeAt(at) ^ (1 << random.below(8))) & 0xff));
    case 2:
      return replace(1, '');
    case 3:
      return replace(random.below(24), '');
    case 4: {
      const from = place(random, text);
      return replace(0, text.slice(from, from + random.below(48)));
    }
    case 5:
      return text.slice(0, at);
    case 6:
      return replace(1, random.pick(FRAGMENTS));
    default:
      return replace(0, random.pick(FRAGMENTS));
  }
}

/**
 * The text after one mutation or, less often, several.
 * @param {Random} random
 * @param {string} text
 */
export function mutate(random, text) {
  let mutated = mutateOnce(random, text);
  while (random.oneIn(3)) mutated = mutateOnce(random, mutated);
  return mutated;
}
