// Oracles for what is thrown.
import { essenceOf, factsOf } from '../outcome.js';
import { check, checkEqual } from '../violation.js';

/** @import { ParserOptions, Tolerance } from '@x/message' */
/** @import { Oracle, Target, Thrown, WireInput } from '../types.js' */

/** @typedef {{ tolerated?: readonly Tolerance[], end?: number }} Tolerant */

/** Room for one quotation of 40 characters that all need an escape, and a sentence. */
const MAX_MESSAGE_LENGTH = 400;
const STATUSES = [400, 413, 414, 431, 501, 505];
const SECTIONS = ['start-line', 'headers', 'body', 'trailers'];
// biome-ignore format: a list of words reads better filled
const LIMIT_CODES = [
  'RequestLineTooLong', 'StatusLineTooLong', 'HeaderLineTooLong', 'TooManyHeaders',
  'HeadersTooLarge', 'ChunkSizeLineTooLong', 'MessageTooLong',
];

/**
 * An error is of our own type, reads well, points into the input, and is thrown again.
 * @type {Oracle<object & { wire?: string, text?: string }>}
 */
export function errors(target, input, { error, laterError }) {
  if (error === undefined) return false;
  check(error instanceof target.errorType, 'an error of a foreign type', error.stack);
  if (laterError !== undefined && laterError !== error) {
    checkEqual(factsOf(laterError), factsOf(error), 'a failed parser went on');
  }
  const size = (input.wire ?? input.text)?.length ?? Infinity;
  for (let /** @type {Thrown | undefined} */ each = error; each; each = each.cause) {
    const { name, message, offset = NaN, status = NaN, section = '' } = each;
    check(/^[ -~]+$/.test(message), 'a message that is not printable', message);
    check(message.length <= MAX_MESSAGE_LENGTH, 'a message that is too long', message);
    if (name === 'ProxyError') continue;
    const isInside = Number.isInteger(offset) && offset >= 0 && offset <= size;
    check(isInside, 'an offset outside the input', { offset, message });
    if (name !== 'HttpError') continue;
    check(STATUSES.includes(status) && SECTIONS.includes(section), 'a bad status or section');
  }
  return true;
}

/**
 * @param {WireInput} input
 * @param {ParserOptions} changes
 * @returns {WireInput}
 */
function withOptions(input, changes) {
  return { ...input, options: { ...input.options, ...changes } };
}

/**
 * @param {Target<WireInput>} target
 * @param {WireInput} input
 */
function allowed(target, input) {
  return input.options.tolerate ?? target.defaultTolerances ?? [];
}

/**
 * The tolerance that an error names was off, and gets past that fault when it is on.
 * @type {Oracle<WireInput>}
 */
export function tolerance(target, input, { error }) {
  if (error?.tolerance === undefined) return false;
  const before = allowed(target, input);
  const wasOn = before === 'all' || before.includes(error.tolerance);
  check(!wasOn, 'an error names a tolerance that is on', factsOf(error));
  const next = target.read(withOptions(input, { tolerate: [...before, error.tolerance] })).error;
  // One place can have two faults of one code, so the words are compared too, less any hint.
  const isSame = next && next.offset === error.offset && error.message.startsWith(next.message);
  check(!isSame, 'the tolerance does not get past the fault', factsOf(next));
  return true;
}

/**
 * What is listed in `tolerated` was allowed, and is all that the input needs.
 * @type {Oracle<WireInput, Tolerant & { messages?: readonly Tolerant[] }>}
 */
export function tolerated(target, input, outcome) {
  const before = allowed(target, input);
  if (outcome.error || before.length === 0) return false;
  const { messages = [outcome.value] } = outcome.value;
  if (messages.some((message) => !message.tolerated)) return false;
  const needed = messages.flatMap((message) => message.tolerated ?? []);
  const wasAllowed = before === 'all' || needed.every((name) => before.includes(name));
  check(wasAllowed, 'a tolerance that is off was used', needed);
  const again = target.read(withOptions(input, { tolerate: needed }));
  // Blank lines at the very end belong to no message, so no message lists what they needed.
  const end = messages.at(-1)?.end ?? (messages.length ? Infinity : 0);
  if ((again.error?.offset ?? -1) >= end) return false;
  checkEqual(essenceOf(again), essenceOf(outcome), '`tolerated` is not enough');
  return true;
}

/**
 * A limit either refuses the input or changes nothing.
 * @type {Oracle<WireInput>}
 */
export function limits(target, input, outcome) {
  /** @param {Thrown} [error] */
  const isLimit = (error) => LIMIT_CODES.includes((error?.cause ?? error)?.code ?? '');
  if (!input.options.limits || isLimit(outcome.error)) return false;
  const usual = target.read(withOptions(input, { limits: undefined }));
  if (isLimit(usual.error)) return false;
  checkEqual(essenceOf(outcome), essenceOf(usual), 'a limit changed the outcome');
  return true;
}
