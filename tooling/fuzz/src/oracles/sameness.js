// Oracles that read the same bytes again in another way, and expect the same outcome.
import { essenceOf } from '../outcome.js';
import { checkEqual } from '../violation.js';
import { lend } from '../wire.js';

/** @import { Oracle, Outcome, WireInput } from '../types.js' */

/** Each would change the outcome if a scanner saw it after the end of a later, shorter input. */
const LEFTOVERS = ['\r\n\r\n', '\n\r\n', 'a: b\r\n\r\n', ': b\r\n\r\n'];

/**
 * @param {Outcome} again
 * @param {Outcome} outcome
 * @param {string} kind
 */
function checkSame(again, outcome, kind) {
  checkEqual(essenceOf(again), essenceOf(outcome), kind);
  return true;
}

/**
 * Splitting never matters, and no piece is looked at after it is given back.
 * @type {Oracle<WireInput<object>>}
 */
export function splitting(target, input, outcome) {
  if (input.pieceSizes[0] >= input.wire.length) return false;
  const again = target.read(input, lend(input.wire, input.pieceSizes));
  return checkSame(again, outcome, 'pieces give another outcome');
}

/**
 * The two scanners agree. The judge switches to the other one before it calls this.
 * @type {Oracle}
 */
export function scanners(target, input, outcome) {
  return checkSame(target.read(input), outcome, 'the scanners disagree');
}

/**
 * No bytes of an earlier input affect a later one. The outcome came after an unrelated input; now
 * the input is read after one that goes on where it stops, and with line ends around it in memory.
 * @type {Oracle<WireInput<object>>}
 */
export function history(target, input, outcome) {
  const { wire } = input;
  // Leftovers matter most to an input that stops in the middle of a line or a section.
  if (wire.endsWith('\r\n\r\n') && wire.length % 4 !== 0) return false;
  target.read({ ...input, wire: wire + LEFTOVERS[input.pieceSizes[0] % LEFTOVERS.length] });
  const again = target.read(input, lend(wire, [wire.length]));
  return checkSame(again, outcome, 'an earlier input changed the outcome');
}
