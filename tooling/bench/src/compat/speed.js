// Usage: speed.js [FILTER]. One program drives both packages, and reads every string that they give.
import process from 'node:process';
import * as ours from '@x/parser-compat';
import theirs from 'http-parser-js';
import { compareCalls, timeCalls } from '../measure.js';
import { captureWorkloads, chunkedWorkload } from '../parser/inputs.js';
import { assertSameValues, take } from '../parser/readers.js';

/** @import { Workload } from '../parser/inputs.js' */

const TARGET = 3;
const [filter = ''] = process.argv.slice(2);

/**
 * @param {ours.HTTPParserConstructor} HTTPParser
 * @param {Workload} workload
 */
function pass(HTTPParser, { kind, inputs, isLast }) {
  /** @type {ours.OnHeadersCompleteParser} */
  const onHead = ({ method, url, statusMessage, headers }) => {
    take(kind === 'request' ? HTTPParser.methods[method] : statusMessage);
    take(url ?? '');
    for (const text of headers) take(text);
  };
  /** @type {ours.OnBodyParser} */
  const onBody = (chunk, offset, length) => take(chunk[offset] > length ? 'a' : 'b');
  const onEnd = () => take('');
  const create = () => {
    const parser = new HTTPParser(kind === 'request' ? 'REQUEST' : 'RESPONSE');
    parser[HTTPParser.kOnHeadersComplete] = onHead;
    parser[HTTPParser.kOnBody] = onBody;
    parser[HTTPParser.kOnMessageComplete] = onEnd;
    return parser;
  };
  let parser = create();
  return () => {
    for (const pieces of inputs) {
      if (isLast) parser = create();
      for (const piece of pieces) {
        const result = parser.execute(piece);
        if (result !== piece.length) throw new Error(`The parser gave ${result}`);
      }
    }
  };
}

const captures = captureWorkloads();
/** @param {string} name */
const capture = (name) => /** @type {Workload} */ (captures.find((each) => each.name === name));
const page = capture('request-chromium-page');
const inTwo = page.inputs.map(([bytes]) => [bytes.subarray(0, 300), bytes.subarray(300)]);

/** @type {[work: string, workload: Workload, target: number][]} */
const works = [
  ['Chromium request', page, TARGET],
  [
    'WebSocket handshake, on a new parser',
    { ...capture('request-chromium-websocket'), isLast: true },
    TARGET,
  ],
  ['curl GET', capture('request-curl-get'), TARGET],
  ['nginx JSON response', capture('response-nginx-json'), TARGET],
  ['256 KiB in 64 B chunks', chunkedWorkload('', 64), TARGET],
  ['Chromium request, cut in two', { ...page, inputs: inTwo }, 1],
];
const peer = /** @type {ours.HTTPParserConstructor} */ (/** @type {unknown} */ (theirs.HTTPParser));
const rows = works.map(([work, workload, target]) => ({
  facts: { work: `\`@x/parser-compat\`: ${work}`, peer: 'http-parser-js', unit: 'ns', target },
  count: workload.inputs.length,
  passes: [pass(ours.HTTPParser, workload), pass(peer, workload)],
}));

for (const { passes } of rows) {
  assertSameValues(passes);
  for (const each of passes) timeCalls(each, 30);
}

const results = [];
for (const { facts, count, passes } of rows) {
  if (!facts.work.includes(filter)) continue;
  const [ours, theirs] = (await compareCalls(passes)).map((time) => time / count);
  results.push({ ...facts, ours, theirs, ratio: theirs / ours });
}
console.log(JSON.stringify(results));
