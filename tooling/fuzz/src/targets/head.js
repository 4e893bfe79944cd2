// Head, from @x/server-head.
import { Head, HttpError } from '@x/server-head';
import { messageInput } from '../inputs/wire-input.js';
import { errors, limits, tolerance } from '../oracles/errors.js';
import { history, scanners } from '../oracles/sameness.js';
import { essenceOf, outcomeOf } from '../outcome.js';
import { check, checkEqual } from '../violation.js';
import { whole } from '../wire.js';
import { DEFAULT_TOLERANCES } from './streaming.js';

/** @import { MessageHeaders } from '@x/message' */
/** @import { Oracle, Target, WireInput } from '../types.js' */

// biome-ignore format: a list of words reads better filled
const PROPERTIES = /** @type {const} */ ([
  'bytesConsumed', 'method', 'version', 'target', 'path', 'query', 'host', 'hostname', 'port',
  'hasConflictingHost', 'connectionHeader', 'keepAlive', 'bodyLength', 'expectsContinue', 'tolerated',
]);
// biome-ignore format: a list of words reads better filled
const HOP_BY_HOP = [
  'connection', 'content-length', 'transfer-encoding', 'host', 'upgrade', 'keep-alive', 'te',
  'proxy-connection', 'proxy-authorization',
];

/**
 * @typedef {Pick<Head, typeof PROPERTIES[number]> & {
 *   forwardable: MessageHeaders, websocket: ReturnType<Head['websocketUpgrade']>
 * }} Facts
 */

/**
 * A head is read from its own bytes, and from no fewer.
 * @type {Oracle<WireInput, Facts>}
 */
function prefixes(target, input, outcome) {
  const { bytesConsumed } = outcome.value;
  if (bytesConsumed === undefined) return false;
  /** @param {number} size */
  const readFirst = (size) => target.read({ ...input, wire: input.wire.slice(0, size) });
  checkEqual(essenceOf(readFirst(bytesConsumed)), essenceOf(outcome), 'later bytes matter');
  const short = readFirst(bytesConsumed - 1 - ((input.pieceSizes[0] - 1) % bytesConsumed));
  checkEqual(essenceOf(short), essenceOf({ value: {} }), 'part of a head is not waited on');
  return true;
}

/**
 * No field that is meant for one hop is offered for forwarding.
 * @type {Oracle<WireInput, Facts>}
 */
function hopByHop(_target, _input, { value }) {
  if (value.forwardable === undefined) return false;
  const connection = value.connectionHeader ?? '';
  const named = connection.includes('"') ? [] : connection.toLowerCase().split(/[ \t]*,[ \t]*/);
  for (const [name] of value.forwardable) {
    const lower = name.toLowerCase();
    check(!HOP_BY_HOP.includes(lower) && !named.includes(lower), 'a field is passed on', name);
  }
  return true;
}

/**
 * The target for `Head.parse`, which takes no pieces, and for all that a head works out later.
 * @type {Target<WireInput, Facts>}
 */
export const head = {
  name: 'head',
  weight: 6,
  errorType: HttpError,
  defaultTolerances: DEFAULT_TOLERANCES.request,
  generate: (random) => messageInput(random, 'request'),
  read: ({ wire, options }, pieces = whole(wire)) =>
    outcomeOf((value) => {
      let parsed;
      for (const bytes of pieces) parsed = Head.parse(bytes, options);
      if (parsed === undefined) return;
      for (const name of PROPERTIES) Object.assign(value, { [name]: parsed[name] });
      value.forwardable = parsed.forwardableHeaders();
      value.websocket = parsed.websocketUpgrade();
    }),
  oracles: [errors, prefixes, history, scanners, tolerance, limits, hopByHop],
};
