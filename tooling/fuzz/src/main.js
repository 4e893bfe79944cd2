import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { describeFault, describeTarget } from './report.js';
import { TARGETS } from './targets/index.js';
import { runWatched } from './watchdog.js';

const QUICK = { seed: 1, count: 100_000 };
/** A long run reports after this many inputs, so that `--start` can take it up from there. */
const STAGE_SIZE = 5_000_000;
const MAX_NUMBER = 2 ** 31 - 1;
const USAGE = `Usage: npm run fuzz -- [--quick] [--seed N] [--count N] [--target NAME]... [--start N]

  --quick   ${QUICK.count} inputs from seed ${QUICK.seed}, for CI
  --seed    decides every input (default: a random one, which is printed)
  --count   how many inputs, shared among the targets (default: 1000000)
  --start   the index of each target's first input (default: 0)
  --target  ${TARGETS.map((target) => target.name).join(', ')}`;

function readArguments() {
  const { values } = parseArgs({
    options: {
      help: { type: 'boolean', short: 'h' },
      quick: { type: 'boolean' },
      seed: { type: 'string' },
      count: { type: 'string' },
      start: { type: 'string' },
      target: { type: 'string', multiple: true },
    },
  });
  /** @type {(name: 'seed' | 'count' | 'start', min: number, fallback: number) => number} */
  const number = (name, min, fallback) => {
    const text = values[name] ?? String(fallback);
    if (/^\d+$/.test(text) && +text >= min && +text <= MAX_NUMBER) return +text;
    throw new RangeError(`--${name} must be a whole number from ${min} to ${MAX_NUMBER}`);
  };
  const targets = values.target?.map((name) => {
    const target = TARGETS.find((each) => each.name === name);
    if (!target) throw new RangeError(`There is no target ${JSON.stringify(name)}`);
    return target;
  });
  return {
    help: values.help,
    targets: targets ?? TARGETS,
    seed: number('seed', 0, values.quick ? QUICK.seed : randomInt(MAX_NUMBER)),
    count: number('count', 1, values.quick ? QUICK.count : 1_000_000),
    start: number('start', 0, 0),
  };
}

/** @param {ReturnType<typeof readArguments>} settings */
async function run({ targets, seed, count, start }) {
  console.log(`seed ${seed}`);
  const module = new URL('./targets/index.js', import.meta.url).href;
  /** @param {import('./types.js').Fault} fault */
  const onFault = (fault) => console.log(describeFault(fault, seed));
  let weightLeft = targets.reduce((sum, target) => sum + target.weight, 0);
  let countLeft = count;
  let passed = 0;
  let failed = 0;
  for (const { name, weight } of targets) {
    const share = Math.round((countLeft * weight) / weightLeft);
    weightLeft -= weight;
    countLeft -= share;
    for (let done = 0; done < share; done += STAGE_SIZE) {
      const range = { seed, start: start + done, count: Math.min(STAGE_SIZE, share - done) };
      const began = performance.now();
      const result = await runWatched({ module, name, range, onFault });
      const title = range.start === 0 ? name : `${name} from ${range.start}`;
      console.log(describeTarget(title, result, performance.now() - began));
      passed += result.passed;
      failed += result.failed;
    }
  }
  console.log(`${passed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
}

let settings;
try {
  settings = readArguments();
} catch (error) {
  console.error(`${/** @type {Error} */ (error).message}\n\n${USAGE}`);
  process.exit(2);
}
if (settings.help) console.log(USAGE);
else process.exitCode = await run(settings);
