// How the time grows with ten times the input.
import assert from 'node:assert/strict';
import { RequestParser } from '@x/message';
import { compareCalls } from '../measure.js';
import { toBuffer } from './inputs.js';

const GET = 'GET / HTTP/1.1\r\n';
const CHUNKED = `${GET}Transfer-Encoding: chunked\r\n\r\n`;
/**
 * A name, the smaller size, and the wire for a size. The larger size is within default limits.
 * @type {[string, number, (size: number) => string][]}
 */
const SHAPES = [
  ['fields', 25, (size) => `${GET}${'X-Field-Name: some value\r\n'.repeat(size)}\r\n`],
  ['field length', 3000, (size) => `${GET}A: ${'x'.repeat(size)}\r\n\r\n`],
  ['chunks', 500, (size) => `${CHUNKED}${'8\r\n12345678\r\n'.repeat(size)}0\r\n\r\n`],
  ['pipelined requests', 200, (size) => `${GET}Host: example.com\r\n\r\n`.repeat(size)],
];
const BYTES = Array.from({ length: 256 }, (_, byte) => Uint8Array.of(byte));

/**
 * @param {string} wire
 * @param {boolean} isByByte
 */
function pass(wire, isByByte) {
  const whole = toBuffer(wire);
  const pieces = isByByte ? Array.from(whole, (byte) => BYTES[byte]) : [whole];
  const parser = new RequestParser();
  return () => {
    let last;
    for (const piece of pieces) {
      parser.feed(piece);
      for (let event = parser.next(); event !== undefined; event = parser.next()) last = event;
    }
    assert.equal(last?.type, 'end');
  };
}

const results = [];
for (const [name, size, wireOf] of SHAPES) {
  for (const isByByte of [false, true]) {
    const passes = [size, 10 * size].map((each) => pass(wireOf(each), isByByte));
    const [small, large] = await compareCalls(passes, { rounds: 11 });
    const what = `Time for ten times the ${name}${isByByte ? ', a byte at a time' : ''}`;
    results.push({ what, unit: 'x', value: large / small, limit: 12 });
  }
}
console.log(JSON.stringify(results));
