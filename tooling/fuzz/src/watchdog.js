// Runs a campaign in a worker, and stops it at an input that hangs or eats all memory.
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { judge, loadTarget, trialAt } from './judge.js';
import { minimise } from './minimise.js';

/** @import { Fault, Range, Tally, Thrown } from './types.js' */

const CHECKS = 10;

/**
 * Runs the target called `name` from the `TARGETS` of `module`. One input may take `patience`
 * milliseconds. A hang ends the campaign, and its result then counts only that one failure.
 * @param {{ module: string, name: string, range: Range, onFault(fault: Fault): void, patience?: number }} settings
 * @returns {Promise<Tally>}
 */
export async function runWatched({ module, name, range, onFault, patience = 10_000 }) {
  // A count of steps taken, and the index of the current input.
  const pulse = new Uint32Array(new SharedArrayBuffer(8));
  const worker = new Worker(new URL('./worker.js', import.meta.url), {
    workerData: { module, name, range, pulse },
    resourceLimits: { maxOldGenerationSizeMb: 512, maxYoungGenerationSizeMb: 96 },
  });
  /** @type {NodeJS.Timeout | undefined} */
  let timer;
  /** @type {{ result: Tally, kind?: undefined } | { result?: undefined, kind: string }} */
  const { result, kind } = await new Promise((resolve, reject) => {
    let steps = 0;
    let idleChecks = 0;
    timer = setInterval(() => {
      const now = Atomics.load(pulse, 0);
      idleChecks = now === steps && now > 0 ? idleChecks + 1 : 0;
      steps = now;
      if (idleChecks >= CHECKS) resolve({ kind: `no end within ${patience} ms` });
    }, patience / CHECKS);
    worker.on('message', (message) => (message.fault ? onFault(message.fault) : resolve(message)));
    worker.on('error', (error) =>
      /** @type {Thrown} */ (error).code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? resolve({ kind: 'out of memory' })
        : reject(error),
    );
  }).finally(() => {
    clearInterval(timer);
    return worker.terminate();
  });
  if (result) return result;

  const target = await loadTarget(module, name);
  const trial = trialAt(target, range.seed, pulse[1]);
  /** @param {object} input */
  const stillHangs = (input) => hangs(() => judge(target, [{ ...trial, input }]));
  const input = minimise(trial.input, stillHangs, 2 * patience);
  onFault({ ...trial, input, target: name, oracle: 'watchdog', kind });
  return { passed: 0, failed: 1, judged: {} };
}

/** @param {() => unknown} work */
function hangs(work) {
  try {
    runInNewContext('work()', { work }, { timeout: 250 });
    return false;
  } catch (error) {
    if (/** @type {Thrown} */ (error).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return true;
    throw error;
  }
}
