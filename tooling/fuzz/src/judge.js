// Puts inputs before oracles.
import { useScanner } from '@x/headers/scanner';
import { scanners } from './oracles/sameness.js';
import { Random } from './random.js';
import { Violation } from './violation.js';

/** @import { Fault, Oracle, Outcome, Target, Thrown, Trial } from './types.js' */

/** Switching scanners is slow, so this many inputs in a row start on the same one. */
export const BATCH_SIZE = 256;
const FAMILY_SIZE = 16;

/**
 * The target of this name among the `TARGETS` of a module.
 * @param {string} module
 * @param {string} name
 */
export async function loadTarget(module, name) {
  /** @type {{ TARGETS: readonly Target[] }} */
  const { TARGETS } = await import(module);
  const target = TARGETS.find((each) => each.name === name);
  if (!target) throw new RangeError(`There is no target ${name}`);
  return target;
}

/** @type {{ target: Target, seed: number, index: number, input: object } | undefined} */
let parent;

/**
 * @param {Target} target
 * @param {number} seed
 * @param {number} index
 */
function parentAt(target, seed, index) {
  if (parent?.target !== target || parent.seed !== seed || parent.index !== index) {
    parent = { target, seed, index, input: trialAt(target, seed, index).input };
  }
  return parent.input;
}

/**
 * The input at an index of a seeded run, and the scanner that reads it first.
 * @param {Target} target
 * @param {number} seed
 * @param {number} index
 * @returns {Trial}
 */
export function trialAt(target, seed, index) {
  const random = new Random(seed, target.name, index);
  const input =
    target.vary && index % FAMILY_SIZE !== 0
      ? target.vary(random, parentAt(target, seed, index - (index % FAMILY_SIZE)))
      : target.generate(random);
  return { index, input, scanner: Math.floor(index / BATCH_SIZE) % 2 ? 'fallback' : 'simd' };
}

/**
 * Judges trials that share a scanner, and returns the first fault of each that has one. `judged`
 * counts the inputs that each oracle passed. `onTrial` hears of each before work on it begins.
 * @param {Target} target
 * @param {readonly Trial[]} trials
 * @param {{ judged?: Record<string, number>, onTrial?(trial: Trial): void }} [options]
 */
export function judge(target, trials, { judged = {}, onTrial } = {}) {
  /** @type {Map<Trial, Fault>} */
  const faults = new Map();
  /** @type {(oracle: Oracle, trial: Trial, outcome: Outcome) => void} */
  const consult = (oracle, trial, outcome) => {
    if (faults.has(trial)) return;
    try {
      const verdict = oracle(target, trial.input, outcome);
      judged[oracle.name] = (judged[oracle.name] ?? 0) + (verdict ? 1 : 0);
    } catch (thrown) {
      const error = /** @type {Thrown} */ (thrown);
      const { message: kind, evidence } =
        error instanceof Violation ? error : new Violation(`threw ${error.name}`, error.stack);
      faults.set(trial, { ...trial, target: target.name, oracle: oracle.name, kind, evidence });
    }
  };

  useScanner(trials[0].scanner);
  const outcomes = trials.map((trial) => {
    onTrial?.(trial);
    const outcome = target.read(trial.input);
    for (const oracle of target.oracles) if (oracle !== scanners) consult(oracle, trial, outcome);
    return outcome;
  });
  if (target.oracles.includes(scanners)) {
    useScanner(trials[0].scanner === 'simd' ? 'fallback' : 'simd');
    trials.forEach((trial, at) => {
      onTrial?.(trial);
      consult(scanners, trial, outcomes[at]);
    });
  }
  return [...faults.values()];
}
