// Rows as text: a line for the terminal, and Markdown tables for the manual.

/** @import { Bound, Comparison, Row } from './rows.js' */

/** @param {number} value */
const figure = (value) =>
  Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 4 });
/** @type {(value: number, unit: string) => string} */
const amount = (value, unit) => `${figure(value)}${unit === 'x' ? '' : ' '}${unit}`;

/**
 * Rounded down, so that a miss never looks like a hit.
 * @param {number} ratio
 */
export function times(ratio, decimals = 2) {
  // Without the small addition, 1.15 would be rounded down from 114.99999999999999.
  return `${(Math.floor(ratio * 10 ** decimals + 1e-9) / 10 ** decimals).toFixed(decimals)}x`;
}

/** @param {Row} row */
function judged(row) {
  const show = 'ratio' in row ? times : (/** @type {number} */ value) => amount(value, row.unit);
  const { runs = [] } = row;
  const isMissed = 'ratio' in row ? row.ratio < row.target : row.value > row.limit;
  const notes = [
    ...(runs.length > 1 ? [`${show(Math.min(...runs))} to ${show(Math.max(...runs))}`] : []),
    ...(isMissed ? ['missed'] : []),
  ];
  const middle = show('ratio' in row ? row.ratio : row.value);
  return notes.length > 0 ? `${middle} (${notes.join('; ')})` : middle;
}

/** @param {Comparison} row */
function comparisonCells(row) {
  const { work, peer, ours, theirs, unit, target } = row;
  return [
    work,
    peer,
    amount(ours, unit),
    amount(theirs, unit),
    judged(row),
    target > 0 ? `${target}x` : 'none',
  ];
}

/** @param {Bound} row */
function boundCells(row) {
  const { what, value, limit, unit, peer, theirs } = row;
  const share = theirs ? `; we take ${figure(value / theirs)}x that` : '';
  const beside = peer && theirs !== undefined ? `${peer}: ${amount(theirs, unit)}${share}` : '';
  return [what, judged(row), amount(limit, unit), beside];
}

/**
 * A row for the terminal.
 * @param {Row} row
 */
export function lineOf(row) {
  /** @type {(label: string, text: string) => string} */
  const line = (label, text) =>
    `  ${label.replaceAll('`', '').padEnd(60)} ${text.replaceAll('`', '')}`;
  if (!('ratio' in row)) {
    const [what, value, limit, beside] = boundCells(row);
    return line(what, `${value}, at most ${limit}${beside && ` (${beside})`}`);
  }
  const [work, peer, ours, theirs, ratio, target] = comparisonCells(row);
  const label = row.runtime ? `${row.runtime}: ${work}` : work;
  return line(label, `${ratio} ${peer}, target ${target} (${ours} against ${theirs})`);
}

/** @type {(header: string[], rows: string[][]) => string} */
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

/** @param {readonly Comparison[]} rows */
function runtimesTable(rows) {
  const runtimes = [...new Set(rows.map(({ runtime = '' }) => runtime))];
  const lines = rows
    .filter(({ runtime }) => runtime === runtimes[0])
    .map(({ work, peer }) => [
      work,
      peer,
      ...runtimes.map((runtime) =>
        rows
          .filter((row) => row.runtime === runtime && row.work === work && row.peer === peer)
          .map(judged)
          .join(),
      ),
    ]);
  return table(['work', 'peer', ...runtimes], lines);
}

/**
 * The comparisons that were made on the Node that runs the benchmark.
 * @param {readonly Row[]} rows
 */
export function mainComparisons(rows) {
  return rows.filter((row) => 'ratio' in row).filter(({ runtime }) => !runtime);
}

/**
 * The Markdown tables, by the name of their place in the page.
 * @param {readonly Row[]} rows
 */
export function tablesOf(rows) {
  const header = ['work', 'peer', 'h1kit', 'peer', 'ratio', 'target'];
  return {
    speed: table(header, mainComparisons(rows).map(comparisonCells)),
    runtimes: runtimesTable(rows.filter((row) => 'ratio' in row).filter((row) => row.runtime)),
    bounds: table(
      ['what', 'measured', 'at most', 'peer'],
      rows.filter((row) => 'what' in row).map(boundCells),
    ),
  };
}
