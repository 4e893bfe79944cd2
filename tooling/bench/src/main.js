import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { findSuites } from './find-suites.js';
import { summarise, withRatios, withTables } from './pages.js';
import { lineOf, mainComparisons } from './tables.js';

/** @import { Run } from './pages.js' */

const SUITES = await findSuites();
const ALL = Object.keys(SUITES);
const ROOT = new URL('../../../', import.meta.url);
const USAGE = `Usage: npm run bench -- [--save FILE] [SUITE...]
       npm run bench -- --write [FILE...]

  SUITE    ${ALL.join(', ')}
           (default: all but runtimes; with --save, all)
  --save   also stores the results in a file
  --write  rewrites the figures in docs/performance.md and the README: the median and range of
           the saved runs in the files, or with no file, one new run of every suite`;

/**
 * npm runs scripts in the root, but the user's paths are relative to where they typed.
 * @param {string} path
 */
const userPath = (path) => resolve(process.env.INIT_CWD ?? '.', path);

/**
 * Runs suites and prints their rows. One that fails is left out, and fails the command.
 * @param {readonly string[]} names
 * @param {string} [file] Where to save the run, after each suite.
 */
async function measure(names, file) {
  const processor = `${cpus().length} cores of ${cpus()[0].model.trim()}`;
  const machine = `Node ${process.versions.node} on ${process.platform}, ${processor}.`;
  /** @type {Run} */
  const run = { machine, suites: {} };
  const save = () => file && writeFileSync(userPath(file), `${JSON.stringify(run)}\n`);
  save();
  console.log(machine);
  for (const name of names) {
    console.log(`\n${name}`);
    try {
      const rows = [];
      for await (const row of SUITES[name]()) {
        rows.push(row);
        console.log(lineOf(row));
      }
      run.suites[name] = rows;
    } catch (error) {
      report(error);
    }
    save();
  }
  return run;
}

/** @param {readonly Run[]} runs */
function write(runs) {
  const summary = summarise(runs, ALL);
  const read = (/** @type {string} */ path) => readFileSync(new URL(path, ROOT), 'utf8');
  const texts = {
    'README.md': withRatios(read('README.md'), summary.rows),
    'docs/performance.md': withTables(read('docs/performance.md'), summary),
    'docs/performance.svg': chartOf(mainComparisons(summary.rows)),
  };
  for (const [path, text] of Object.entries(texts)) writeFileSync(new URL(path, ROOT), text);
  console.log(`Wrote ${Object.keys(texts).join(', ')}.`);
}

/** @param {unknown} error */
function report(error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}

async function main() {
  const { values, positionals } = parseArgs({
    args: process.argv.slice(2).filter((arg) => arg !== '--'),
    options: { help: { type: 'boolean' }, save: { type: 'string' }, write: { type: 'boolean' } },
    allowPositionals: true,
  });
  if (values.help) {
    console.log(USAGE);
  } else if (values.write && positionals.length === 0) {
    write([await measure(ALL, values.save)]);
  } else if (values.write && !values.save) {
    write(positionals.map((file) => JSON.parse(readFileSync(userPath(file), 'utf8'))));
  } else if (!values.write && positionals.every((name) => ALL.includes(name))) {
    const usual = ALL.filter((name) => values.save || name !== 'runtimes');
    await measure(positionals.length > 0 ? positionals : usual, values.save);
  } else {
    throw new Error(USAGE);
  }
}

await main().catch(report);
