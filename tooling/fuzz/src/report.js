// What a run prints. Inputs are hostile, so all of it is escaped to printable ASCII.
import { BATCH_SIZE } from './judge.js';

/** @import { Fault, Tally } from './types.js' */

const MAX_SHOWN = 2000;

/** @param {unknown} data */
function show(data) {
  const text = JSON.stringify(data).replace(
    /[^ -~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}... (${text.length} in all)` : text;
}

/**
 * A fault, with its input and the command that finds it again.
 * @param {Fault} fault
 * @param {number} seed
 */
export function describeFault(fault, seed) {
  const { target, oracle, kind, input, evidence, index } = fault;
  const start = fault.needsEarlierInputs ? index - (index % BATCH_SIZE) : index;
  const count = fault.needsEarlierInputs ? BATCH_SIZE : 1;
  return [
    `FAIL ${target}, ${oracle}: ${kind}`,
    `  input:  ${show(input)}`,
    ...(evidence === undefined ? [] : [`  saw:    ${show(evidence)}`]),
    `  replay: npm run fuzz -- --seed ${seed} --target ${target} --start ${start} --count ${count}`,
  ].join('\n');
}

/**
 * How many inputs each oracle judged, of those that a target was given.
 * @param {string} name
 * @param {Tally} tally
 * @param {number} milliseconds
 */
export function describeTarget(name, { passed, failed, judged }, milliseconds) {
  const counts = Object.entries(judged).map(([oracle, count]) => `${oracle} ${count}`);
  const seconds = (milliseconds / 1000).toFixed(1);
  return `${name}: ${passed + failed} inputs in ${seconds} s\n  judged: ${counts.join(', ')}`;
}
