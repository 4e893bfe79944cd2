// Writes figures between the markers of docs/performance.md and of the README.
import { mergeRuns, nameOf } from './rows.js';
import { mainComparisons, tablesOf, times } from './tables.js';

/** @import { Row } from './rows.js' */

/**
 * @typedef {object} Run What one run of the benchmark measured, as `--save` stores it.
 * @property {string} machine
 * @property {Record<string, Row[]>} suites
 */

/**
 * The rows of several runs as one list, in the order of `suiteNames`. Each suite must have been run.
 * @param {readonly Run[]} runs
 * @param {readonly string[]} suiteNames
 */
export function summarise(runs, suiteNames) {
  const machines = [...new Set(runs.map(({ machine }) => machine))];
  if (machines.length > 1) throw new Error(`The runs differ in machine: ${machines.join(' ')}`);
  const results = suiteNames.map((name) => runs.map((run) => run.suites[name]).filter(Boolean));
  const missing = suiteNames.filter((_name, index) => results[index].length === 0);
  if (missing.length > 0) throw new Error(`No run has these suites: ${missing.join(', ')}`);
  const counts = results.map(({ length }) => length);
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  const count = fewest === most ? most : `${fewest} to ${most}`;
  const method = ` Each figure is the median of ${count} runs, with their range in brackets.`;
  return { rows: results.flatMap(mergeRuns), machine: machines[0] + (most > 1 ? method : '') };
}

/**
 * The page with a new table between each `<!-- NAME -->` and `<!-- /NAME -->`.
 * @param {string} page
 * @param {ReturnType<typeof summarise>} summary
 */
export function withTables(page, { rows, machine }) {
  return Object.entries({ ...tablesOf(rows), machine }).reduce((text, [name, table]) => {
    const place = new RegExp(`(?<=<!-- ${name} -->\n)[^]*?(?=<!-- /${name} -->)`);
    if (!place.test(text)) throw new Error(`The page has no markers for ${name}`);
    return text.replace(place, () => `\n${table}\n\n`);
  }, page);
}

/**
 * The page with a ratio, rounded down, between each `<!-- ratio: WORK / PEER -->` and
 * `<!-- /ratio -->`.
 * @param {string} page
 * @param {readonly Row[]} rows
 */
export function withRatios(page, rows) {
  return page.replace(/(?<=<!-- ratio: ((?:(?!-->).)*) -->).*?(?=<!-- \/ratio -->)/g, (_, name) => {
    const row = mainComparisons(rows).find((each) => nameOf(each) === name);
    if (!row) throw new Error(`No row is named ${name}`);
    return times(row.ratio, row.ratio < 10 ? 1 : 0).replace('.0x', 'x');
  });
}
