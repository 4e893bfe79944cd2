// Runs one target over a range of inputs.
import { BATCH_SIZE, judge, trialAt } from './judge.js';
import { minimise } from './minimise.js';

/** @import { Fault, Range, Tally, Target, Trial } from './types.js' */

/**
 * Judges `count` inputs from index `start`. Every failure is counted; the first of each kind goes
 * to `onFault`, minimised for up to `minimiseFor` milliseconds. `onProgress` hears the index
 * that is being worked on.
 * @param {Target} target
 * @param {Range & { onFault(fault: Fault): void, onProgress?(index: number): void, minimiseFor?: number }} settings
 */
export function runCampaign(target, settings) {
  const { seed, start = 0, count, onFault, onProgress, minimiseFor = 5000 } = settings;
  /** @type {Tally} */
  const result = { passed: 0, failed: 0, judged: {} };
  const kinds = new Set();
  /** @param {Trial} trial */
  const onTrial = (trial) => onProgress?.(trial.index);
  for (let index = start; index < start + count; ) {
    const trials = [];
    do trials.push(trialAt(target, seed, index++));
    while (index % BATCH_SIZE !== 0 && index < start + count);
    const faults = judge(target, trials, { judged: result.judged, onTrial });
    result.passed += trials.length - faults.length;
    result.failed += faults.length;
    for (const fault of faults) {
      if (kinds.has(fault.oracle + fault.kind)) continue;
      kinds.add(fault.oracle + fault.kind);
      onFault(minimiseFault(target, fault, onTrial, minimiseFor));
    }
  }
  return result;
}

/**
 * @param {Target} target
 * @param {Fault} fault
 * @param {(trial: Trial) => void} onTrial
 * @param {number} minimiseFor
 * @returns {Fault}
 */
function minimiseFault(target, fault, onTrial, minimiseFor) {
  const { index, scanner } = fault;
  /** @param {object} input */
  const faultOf = (input) => {
    const [found] = judge(target, [{ index, scanner, input }], { onTrial });
    return found?.oracle === fault.oracle && found.kind === fault.kind ? found : undefined;
  };
  // A fault that needs the inputs before it does not show alone, and so cannot be minimised.
  return (
    faultOf(minimise(fault.input, faultOf, minimiseFor)) ?? { ...fault, needsEarlierInputs: true }
  );
}
