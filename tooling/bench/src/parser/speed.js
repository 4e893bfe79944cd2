// Usage: speed.js simd|fallback [FILTER]. Runs on Node, Bun and Deno. All rows share one process,
// so that the parser is compiled for requests and responses of every shape, as in a real program.
import process from 'node:process';
import { useScanner } from '@x/headers/scanner';
import { compareCalls, timeCalls } from '../measure.js';
import { headersParser, serverHead, wholeRequest, writers } from './calls.js';
import { captureWorkloads, chunkedWorkload, cookieWorkload } from './inputs.js';
import { assertSameValues, h1kit, httpParserJs, llhttp } from './readers.js';

/** @import { Workload } from './inputs.js' */

const [scanner, filter = ''] = process.argv.slice(2);
useScanner(scanner === 'simd' ? 'simd' : 'fallback');

const captures = captureWorkloads();
const [page] = captures.filter(({ name }) => name === 'request-chromium-page');
/**
 * @param {string} work
 * @param {Workload} workload
 * @param {number} target
 */
const row = (work, workload, target, readsThree = false) => ({
  work,
  peer: 'llhttp',
  target,
  count: workload.inputs.length,
  passes: [h1kit(workload, readsThree), llhttp(workload, readsThree ? 'three' : 'everything')],
});
const first = row('Chromium request, everything read', page, 2.8);
const write = writers(page);
/** @type {(work: string, target: number, passes: (() => void)[], peer?: string) => typeof first} */
const call = (work, target, passes, peer = 'llhttp') => ({ ...first, work, target, passes, peer });
const BY_HAND = 'joined strings';
const calls = [
  call("`HeadersParser`, one field's `valueBytes`", 3.5, [
    headersParser(page),
    llhttp(page, 'cookie'),
  ]),
  call('`new HttpRequest().parse`, three fields', 2, [wholeRequest(page), llhttp(page, 'three')]),
  call('`Head.parse().headers()`, everything read', 1.5, [serverHead(page), llhttp(page)]),
  call('`generateInto`, a parsed request', 2, [write.parsedInto, write.byHand], BY_HAND),
  call('`generateInto`, a request made from strings', 2, [write.builtInto, write.byHand], BY_HAND),
  call('`generateInto`, that request again', 2, [write.againInto, write.byHand], BY_HAND),
  call('`generate`, a parsed request', 0, [write.generate, write.byHand], BY_HAND),
];
const others = [
  cookieWorkload(),
  chunkedWorkload('256 KiB in 64 B chunks', 64),
  chunkedWorkload('256 KiB in 16 KiB chunks', 16 * 1024),
  ...captures.filter((workload) => workload !== page),
];
const rows = [
  first,
  row('Chromium request, three fields by name', page, 3, true),
  { ...first, peer: 'http-parser-js', target: 5, passes: [h1kit(page), httpParserJs(page)] },
  ...calls,
  ...others.map((workload) => row(workload.name, workload, 1.5)),
];

for (const { passes } of rows) {
  assertSameValues(passes);
  for (const pass of passes) timeCalls(pass, 30);
}

const fallback = { ...first, work: 'Chromium request, TypeScript scanner', target: 1.2 };
const results = [];
for (const { passes, count, ...facts } of scanner === 'simd' ? rows : [fallback]) {
  if (!facts.work.includes(filter)) continue;
  const [ours, theirs] = (await compareCalls(passes)).map((time) => time / count);
  results.push({ ...facts, unit: 'ns', ours, theirs, ratio: theirs / ours });
}
console.log(JSON.stringify(results));
