// Each oracle of each target must catch a fault that is planted in what the target reads.
import { scannerName } from '@x/headers/scanner';
import { Uri } from '@x/uri';
import { expect, test } from 'vitest';
import { runCampaign } from '../src/campaign.js';
import { TARGETS } from '../src/targets/index.js';
import { toBytes, toWire } from '../src/wire.js';

/** A fault that changes each outcome after it is read. */
const after = (change) => (read) => (input, pieces) => {
  const outcome = read(input, pieces);
  change(outcome, input);
  return outcome;
};
/** A fault that changes each input before it is read. */
const before = (change) => (read) => (input, pieces) =>
  read({ ...input, ...change(input) }, pieces);
const withOptions = (change) =>
  before(({ options }) => ({ options: { ...options, ...change(options) } }));
const inError = (changes) => after(({ error }) => error && Object.assign(error, changes));
const inOutput = (from, to) =>
  after(({ value }) => Object.assign(value, { output: value.output?.replace(from, to) }));
const inMessages = (change) => after(({ value }) => (value.messages ?? [value]).forEach(change));
const offByOne = (key) => inMessages((message) => message[key] && message[key]++);

function dropsLaterPieces(read) {
  return (input, pieces) => {
    if (!pieces) return read(input);
    const [first] = Array.from(pieces, toWire);
    return read(input, [toBytes(first)]);
  };
}

function seesEarlierInput(read) {
  let earlier = '';
  return (input, pieces) => {
    const isPrefix = earlier.length > input.wire.length && earlier.startsWith(input.wire);
    const outcome = isPrefix ? read({ ...input, wire: earlier }) : read(input, pieces);
    earlier = input.wire;
    return outcome;
  };
}

// An oracle, the kind of fault that it must report, and the fault.
const PLANTS = [
  [
    'errors',
    'foreign type',
    after((outcome) => outcome.error && Object.assign(outcome, { error: new RangeError('x') })),
  ],
  ['errors', 'not printable', inError({ message: 'a\x1b[2J' })],
  ['errors', 'too long', inError({ message: 'a'.repeat(401) })],
  ['errors', 'went on', after((outcome) => Object.assign(outcome, { laterError: null }))],
  ['errors', 'offset outside', inError({ cause: { message: 'a', offset: -1 } })],
  ['splitting', 'pieces give', dropsLaterPieces],
  ['history', 'earlier input', seesEarlierInput],
  [
    'scanners',
    'disagree',
    before(({ wire }) => (scannerName() === 'simd' ? { wire: wire.replace('\r', ' \r\r') } : {})),
  ],
  ['tolerance', 'is on', inError({ tolerance: 'bareLf' })],
  ['tolerance', 'does not get past', withOptions(() => ({ tolerate: [] }))],
  ['tolerated', 'not enough', inMessages((message) => message.tolerated?.pop())],
  ['tolerated', 'is off was used', withOptions(() => ({ tolerate: 'all' }))],
  [
    'limits',
    'changed the outcome',
    before(({ wire, options }) => (options.limits ? { wire: wire.slice(0, 20) } : {})),
  ],
  ['strictFraming', 'loosely', inMessages((message) => message.tolerated?.push('bareLfInChunks'))],
  ['llhttp', 'frames', offByOne('end')],
  [
    'llhttp',
    'frames',
    inMessages((message) => Object.assign(message, { body: message.body.toUpperCase() })),
  ],
  ['grammar', 'says otherwise', before(({ wire }) => ({ wire: wire.replaceAll('\x7f', 'a') }))],
  ['views', 'other fields', offByOne('end')],
  ['views', 'other bytes', after(({ value }) => value.bytes?.reverse())],
  ['streaming', 'another message', offByOne('end')],
  ['forwarding', 'forwarded', after(({ message }) => Object.assign(message, { version: '1.0' }))],
  ['prefixes', 'not waited on', offByOne('bytesConsumed')],
  ['hopByHop', 'passed on', after(({ value }) => value.forwardable?.append('TE', 'trailers'))],
  [
    'tunnel',
    'wrong tunnel',
    after(({ value }) => Object.assign(value, { rest: value.rest?.trimStart() })),
  ],
  ['socksTunnel', 'wrong tunnel', offByOne('end')],
  ['socks4Tunnel', 'wrong tunnel', offByOne('end')],
  ['uriGrammar', 'says otherwise', before(({ text }) => ({ text: text.replaceAll('|', '') }))],
  ['uriGrammar', 'not the text', before(({ text }) => ({ text: text.toLowerCase() }))],
  [
    'derivedUris',
    'reads back',
    after(({ value }) =>
      Object.assign(value, { uri: { normalize: () => Uri.unchecked({ path: '//a' }, '//a') } }),
    ),
  ],
  [
    'escapes',
    'changed the text',
    after(({ value }) => Object.assign(value, { encoded: value.encoded?.replaceAll('%25', '') })),
  ],
  ['requestLine', 'says otherwise', before(({ text }) => ({ text: text.replaceAll('#', '') }))],
  ['roundTrip', 'another message', inOutput('\r\n', '\r\nX: y\r\n')],
  ['roundTrip', 'is refused', inOutput('\r\n', '\r\n\0')],
  ['roundTrip', 'too long', withOptions(() => ({ lineLimit: undefined }))],
  ['llhttpReadsOutput', 'frames', inOutput(/\r\nContent-Length: \d+/, '\r\nContent-Length: 0')],
  ['connectRequest', 'other fields', inOutput('\r\n', '\r\nX: y\r\n')],
];

for (const target of TARGETS) {
  for (const oracle of target.oracles) {
    test(`${target.name}: ${oracle.name} catches planted faults`, () => {
      const plants = PLANTS.filter(([name]) => name === oracle.name);
      expect(plants).not.toEqual([]);
      for (const [, kind, plant] of plants) {
        const faulty = { ...target, read: plant(target.read), oracles: [oracle] };
        const faults = [];
        const onFault = (fault) => faults.push(fault);
        for (let start = 0; start < 4096 && !faults.some(isPlanted); start += 64) {
          runCampaign(faulty, { seed: 1, start, count: 64, onFault, minimiseFor: 0 });
        }
        expect(faults.find(isPlanted), kind).toBeDefined();

        /** The plant must be what caused it: the same input passes without. */
        function isPlanted(fault) {
          const range = { seed: 1, start: fault.index, count: 1, onFault() {}, minimiseFor: 0 };
          return fault.kind.includes(kind) && runCampaign(target, range).failed === 0;
        }
      }
    });
  }
}
