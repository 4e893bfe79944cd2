// What a suite yields, and how the rows of several runs become one.
import { median } from './measure.js';

/**
 * @typedef {object} Comparison Our speed beside a peer's.
 * @property {string} work
 * @property {string} peer
 * @property {string} unit That of `ours` and `theirs`.
 * @property {number} ours
 * @property {number} theirs
 * @property {number} ratio Above 1 when we are the better.
 * @property {number} target The least ratio that we mean to have, or 0 for a figure only reported.
 * @property {string} [runtime] Set when it is not the Node that runs the benchmark.
 * @property {readonly number[]} [runs] The ratio in each run, once runs are merged.
 */

/**
 * @typedef {object} Bound A figure that must stay under a limit.
 * @property {string} what
 * @property {string} unit
 * @property {number} value
 * @property {number} limit
 * @property {string} [peer]
 * @property {number} [theirs]
 * @property {readonly number[]} [runs] The value in each run, once runs are merged.
 */

/** @typedef {Comparison | Bound} Row */
/** @typedef {AsyncGenerator<Row, void>} Suite */

/**
 * The text that names a row in every run.
 * @param {Row} row
 */
export function nameOf(row) {
  if (!('ratio' in row)) return row.what;
  return `${row.runtime ? `${row.runtime}: ` : ''}${row.work} / ${row.peer}`;
}

/**
 * One row for each name, with the median of each figure over the runs that have it.
 * @param {readonly (readonly Row[])[]} runs
 * @returns {Row[]}
 */
export function mergeRuns(runs) {
  /** @type {Map<string, Row[]>} */
  const byName = new Map();
  for (const rows of runs) {
    const names = rows.map(nameOf);
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    if (repeated) throw new Error(`One run has two rows named ${repeated}`);
    for (const row of rows) byName.set(nameOf(row), [...(byName.get(nameOf(row)) ?? []), row]);
  }
  return [...byName.values()].map((rows) => {
    const last = rows[rows.length - 1];
    const peers = rows.flatMap((row) => row.theirs ?? []);
    const runs = rows.map((row) => ('ratio' in row ? row.ratio : row.value));
    if (!('ratio' in last)) {
      const theirs = peers.length > 0 ? median(peers) : undefined;
      return { ...last, runs, value: median(runs), theirs };
    }
    const ours = median(rows.flatMap((row) => ('ours' in row ? row.ours : [])));
    return { ...last, runs, ratio: median(runs), ours, theirs: median(peers) };
  });
}
