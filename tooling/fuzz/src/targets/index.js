import { differentialTarget } from './differential.js';
import { generateConnect, generateTarget } from './generate.js';
import { connect, socks, socks4 } from './handshakes.js';
import { head } from './head.js';
import { headersParser, messageHeaders } from './headers.js';
import { streamingTarget } from './streaming.js';
import { target, uri } from './uri.js';
import { wholeTarget } from './whole.js';

const KINDS = /** @type {const} */ (['request', 'response']);

/**
 * Everything that is fuzzed.
 * @type {readonly import('../types.js').Target[]}
 */
export const TARGETS = [
  uri,
  target,
  messageHeaders,
  headersParser,
  ...KINDS.map(streamingTarget),
  ...KINDS.map(differentialTarget),
  ...KINDS.map(wholeTarget),
  head,
  connect,
  socks,
  socks4,
  ...KINDS.map(generateTarget),
  generateConnect,
];
