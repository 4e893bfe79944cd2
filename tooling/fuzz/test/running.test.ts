import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { trialAt } from '../src/judge.js';
import { minimise } from '../src/minimise.js';
import { describeFault } from '../src/report.js';
import { TARGETS } from '../src/targets/index.js';
import { runWatched } from '../src/watchdog.js';

async function runFaulty(name, range, patience) {
  const faults = [];
  const module = new URL('./faulty-targets.js', import.meta.url).href;
  const onFault = (fault) => faults.push(fault);
  return { ...(await runWatched({ module, name, range, onFault, patience })), faults };
}

function fuzz(...args) {
  const main = fileURLToPath(new URL('../src/main.js', import.meta.url));
  return spawnSync(process.execPath, [main, ...args], { encoding: 'utf8' });
}

test('a fault is counted each time, reported once and minimised, and replays', async () => {
  const { passed, failed, judged, faults } = await runFaulty('wrong', { seed: 7, count: 300 });
  expect(failed).toBeGreaterThan(1);
  expect([passed + failed, judged.calm]).toEqual([300, passed]);
  expect(faults).toMatchObject([{ oracle: 'calm', kind: 'a bang', input: { wire: '!' } }]);

  const command = /npm run fuzz -- --seed (\d+) --target wrong --start (\d+) --count (\d+)$/;
  const [, seed, start, count] = command.exec(describeFault(faults[0], 7)).map(Number);
  expect(await runFaulty('wrong', { seed, start, count })).toMatchObject({ failed: 1, faults });
});

test('a hang is stopped, and its input minimised', async () => {
  const { failed, faults } = await runFaulty('endless', { seed: 7, count: 300 }, 500);
  expect(failed).toBe(1);
  expect(faults).toMatchObject([{ oracle: 'watchdog', input: { wire: '!' } }]);
});

test.each([
  ['all', 'all'],
  [['bareLf', 'obsFold'], ['obsFold']],
])('minimising keeps the tolerances %j valid', (tolerate, expected) => {
  const input = { wire: 'a!b', options: { tolerate, limits: { maxHeaderCount: 1 } } };
  const stillFails = ({ wire, options }) => wire.includes('!') && /^a|F/.test(options.tolerate);
  expect(minimise(input, stillFails, 10_000)).toEqual({
    wire: '!',
    options: { tolerate: expected },
  });
});

test('a report cannot control the terminal', () => {
  const fault = { target: 't', oracle: 'o', kind: 'k', index: 0, input: { wire: '\x1b\x9b\x7f' } };
  expect(describeFault(fault, 1)).toMatch(/^[ -~\n]+$/);
});

test.each(TARGETS)('the seed and the index decide an input for $name', (target) => {
  const inputs = (seed) => [0, 1, 2].map((index) => trialAt(target, seed, index));
  expect(inputs(1)).toEqual(inputs(1));
  expect(inputs(1)).not.toEqual(inputs(2));
});

test('the command ends with its totals', () => {
  const { status, stdout } = fuzz(
    '--quick',
    '--count',
    '301',
    '--target',
    'uri',
    '--target',
    'socks',
  );
  expect(stdout).toMatch(/^seed 1\n.*uriGrammar 201.*\n301 passed, 0 failed\n$/s);
  expect(status).toBe(0);
});

test.each([
  ['--count', '0'],
  ['--seed', 'x'],
  ['--target', 'nothing'],
  ['--nothing', '1'],
])('the command refuses %s %s', (...args) => {
  expect(fuzz(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage:') });
});
