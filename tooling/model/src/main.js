// `npm run model -- [--seed N] [--count N] [--repeat N] [--verbose]`: plays the scripts of `count`
// seeds from `seed` on. A script is fixed by its seed, but the kernel's timing is not, so a replay
// may need `--repeat`.
import { setMaxListeners } from 'node:events';
import { inspect, parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { LONG_LIVED } from './caller.js';
import { leaksOf } from './leaks.js';
import { play } from './play.js';
import { scriptOf } from './script.js';

/** @import { Stage } from './stage.js' */

/** Collecting garbage is slow, so leaks are sought once for this many scripts. */
const BATCH = 50;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '0' },
    count: { type: 'string', default: '1' },
    repeat: { type: 'string', default: '1' },
    patience: { type: 'string', default: '20000' },
    verbose: { type: 'boolean', default: false },
  },
});
const [first, count, repeat, patience] = /** @type {const} */ ([
  'seed',
  'count',
  'repeat',
  'patience',
]).map((name) => {
  if (/^\d+$/.test(values[name])) return Number(values[name]);
  console.error(`--${name} takes a whole number, not ${values[name]}`);
  return process.exit(2);
});

/** @type {string[]} */
const uncaught = [];
process.on('uncaughtException', (error) => uncaught.push(`crash: uncaught ${inspect(error)}`));
process.on('beforeExit', () => {
  console.log(['The model itself stopped.', ...uncaught].join('\n'));
  process.exit(1);
});
setMaxListeners(0, LONG_LIVED);
const watchdog = new Worker(new URL('watchdog.js', import.meta.url), { workerData: 3 * patience });
watchdog.unref();

const totals = { scripts: 0, exchanges: 0, failures: 0 };

/**
 * @param {string} title
 * @param {readonly string[]} problems
 * @param {string} flags
 */
function report(title, problems, flags) {
  if (problems.length === 0) return;
  totals.failures++;
  console.log([title, ...problems, `replay: npm run model -- ${flags}`].join('\n  '));
}

/**
 * Gives only weak references, so that nothing here keeps a script's objects.
 * @param {number} seed
 */
async function playSeed(seed) {
  watchdog.postMessage(seed);
  const { script, logs, problems, watched } = await play(scriptOf(seed), { patience });
  const { transport, relayed, handler, lanes, maxConnections } = script;
  const title = `seed ${seed}: ${transport}, ${relayed ? 'relayed' : 'direct'}, ${handler} handler`;
  const found = [...problems, ...uncaught.splice(0)];
  totals.scripts++;
  totals.exchanges += logs.size;
  report(title, found, `--seed ${seed} --repeat 20 --verbose`);
  if (values.verbose && (found.length > 0 || repeat === 1)) {
    console.log({ lanes: lanes.map((lane) => lane.map(({ id }) => id).join()), maxConnections });
    for (const { controller: _, ...log } of logs.values()) {
      console.log(inspect(log, { depth: 4, breakLength: 160, compact: 4 }));
    }
  }
  return watched;
}

for (let from = first; from < first + count; from += BATCH) {
  const size = Math.min(BATCH, first + count - from);
  /** @type {Stage['watched']} */
  const watched = [];
  for (let index = 0; index < size * repeat; index++) {
    watched.push(...(await playSeed(from + (index % size))));
    if (values.verbose && totals.failures > 0) break;
  }
  const problems = [...(await leaksOf(watched)), ...uncaught.splice(0)];
  report(`seeds ${from} to ${from + size - 1}`, problems, `--seed ${from} --count ${size}`);
}
const summary = `${totals.failures} failures in ${totals.scripts} scripts of ${totals.exchanges} exchanges`;
// What has hung may hold the process open.
process.stdout.write(`${summary}\n`, () => process.exit(totals.failures === 0 ? 0 : 1));
