// Run with --expose-gc. The heap is counted with the array buffers beside it.
import { RequestParser } from '@x/message';
import { HTTPParser } from 'http-parser-js';
import { pageWorkload } from './inputs.js';
import { h1kit } from './readers.js';

const PARSERS = 50_000;
const page = pageWorkload();
/** @type {unknown[][]} */
const kept = [];

function used() {
  if (!globalThis.gc) throw new Error('Run this with --expose-gc');
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/**
 * The bytes that each parser holds after it has read a request from an array of its own.
 * @param {(bytes: Buffer) => unknown} parse
 */
function idleSize(parse) {
  const before = used();
  kept.push(
    Array.from({ length: PARSERS }, () =>
      parse(Buffer.alloc(page.inputs[0][0].length, page.inputs[0][0])),
    ),
  );
  return (used() - before) / PARSERS;
}

const ours = idleSize((bytes) => {
  const parser = new RequestParser();
  parser.feed(bytes);
  while (parser.next());
  return parser;
});
const theirs = idleSize((bytes) => {
  const parser = new HTTPParser(HTTPParser.REQUEST);
  parser.execute(bytes);
  return parser;
});
kept.length = 0;

const pass = h1kit(page);
/** @param {number} messages */
function usedAfter(messages) {
  for (let count = 0; count < messages; count += page.inputs.length) pass();
  return used();
}
const warm = usedAfter(1e6);
const growth = (usedAfter(1e7) - warm) / 1e7;

console.log(
  JSON.stringify([
    { what: 'An idle parser', unit: 'B', value: ours, limit: 1000, peer: 'http-parser-js', theirs },
    // A leak of one small object in a thousand messages would break this limit.
    { what: 'Growth for each of 10 million messages', unit: 'B', value: growth, limit: 0.01 },
  ]),
);
