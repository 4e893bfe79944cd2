// The thread that runs a campaign, so that another can stop it.
import { parentPort, workerData } from 'node:worker_threads';
import { runCampaign } from './campaign.js';
import { loadTarget } from './judge.js';

/** @type {{ module: string, name: string, range: import('./types.js').Range, pulse: Uint32Array }} */
const { module, name, range, pulse } = workerData;
const target = await loadTarget(module, name);

// Most inputs throw, and recording their stacks would take half of a run.
Error.stackTraceLimit = range.count === 1 ? 10 : 0;

const result = runCampaign(target, {
  ...range,
  // Cloning would lose the private fields of any `MessageHeaders` in the evidence.
  onFault: (fault) => parentPort?.postMessage({ fault: JSON.parse(JSON.stringify(fault)) }),
  onProgress(index) {
    pulse[0]++;
    pulse[1] = index;
  },
});
parentPort?.postMessage({ result });
