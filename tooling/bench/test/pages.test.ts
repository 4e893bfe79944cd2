import { expect, test } from 'vitest';
import { summarise, withRatios, withTables } from '../src/pages.js';

const speed = (ratio, more?) => {
  const facts = { work: '`parse`', peer: 'llhttp', unit: 'ns', target: 2 };
  return { ...facts, ours: 100, theirs: 100 * ratio, ratio, ...more };
};
const bound = (value) => ({ what: 'Size', unit: 'kB', value, limit: 20 });
const run = (suites, machine = 'A machine.') => ({ machine, suites });
const PAGE = ['machine', 'speed', 'runtimes', 'bounds']
  .map((name) => `<!-- ${name} -->\nold\n<!-- /${name} -->\n`)
  .join('');

test('the tables hold the median and range of the runs that have each suite', () => {
  const runs = [
    run({ a: [speed(2.5)], b: [bound(19)] }),
    run({ a: [speed(1.15)], b: [bound(22)] }),
    run({ a: [speed(1.999)], b: [bound(21)], c: [speed(3, { runtime: 'Bun' })] }),
  ];
  const page = withTables(PAGE, summarise(runs, ['a', 'b', 'c']));
  expect(page).toContain('A machine. Each figure is the median of 1 to 3 runs');
  expect(page).toContain('| `parse` | llhttp | 100 ns | 200 ns | 1.99x (1.15x to 2.50x; missed) |');
  expect(page).toContain('| Size | 21 kB (19 kB to 22 kB; missed) | 20 kB |');
  expect(page).toContain(
    '| work | peer | Bun |\n| --- | --- | --- |\n| `parse` | llhttp | 3.00x |',
  );
  expect(page).not.toContain('old');
});

test('the median of an even number of runs lies between the middle two', () => {
  const { rows } = summarise([run({ a: [speed(2)] }), run({ a: [speed(3)] })], ['a']);
  expect(rows).toMatchObject([{ ratio: 2.5 }]);
});

test.each([
  [2.09, '2x'],
  [1.59, '1.5x'],
  [12.7, '12x'],
])('the README gives %d as %s', (ratio, text) => {
  const marked = (figure) => `<!-- ratio: \`parse\` / llhttp -->${figure}<!-- /ratio -->`;
  const page = withRatios(`| ${marked('9x')}, ${marked('')} |`, [speed(ratio)]);
  expect(page).toBe(`| ${marked(text)}, ${marked(text)} |`);
});

test('refuses to write what was not measured, or has no place', () => {
  const one = run({ a: [speed(2)] });
  expect(() => summarise([one], ['a', 'b'])).toThrow('No run has these suites: b');
  expect(() => summarise([one, run({}, 'Another.')], ['a'])).toThrow('differ in machine');
  expect(() => summarise([run({ a: [speed(2), speed(3)] })], ['a'])).toThrow('two rows named');
  expect(() => withTables('', summarise([one], ['a']))).toThrow('no markers for speed');
  expect(() => withRatios('<!-- ratio: gone -->1x<!-- /ratio -->', [])).toThrow('named gone');
});
