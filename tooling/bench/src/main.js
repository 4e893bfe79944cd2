// Usage: pnpm bench [SUITE...], or pnpm bench --write to run all and rewrite the page's figures.
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { findSuites } from './find-suites.js';
import { cellsOf, tablesOf } from './tables.js';

const SUITES = await findSuites();
const DOCS = new URL('../../../docs/', import.meta.url);

function readArguments() {
  const args = process.argv.slice(2).filter((arg) => arg !== '--');
  const options = { write: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const all = Object.keys(SUITES);
  if (positionals.some((name) => !all.includes(name)) || (values.write && positionals.length > 0)) {
    throw new Error(`Give --write, or any of these suites: ${all.join(', ')}`);
  }
  if (positionals.length > 0) return { names: positionals };
  return { write: values.write, names: all.filter((name) => values.write || name !== 'runtimes') };
}

function rewritePage(results, machine) {
  const path = new URL('performance.md', DOCS);
  let page = readFileSync(path, 'utf8');
  for (const [name, text] of Object.entries({ ...tablesOf(results), machine })) {
    const place = new RegExp(`(?<=<!-- ${name} -->\n)[^]*?(?=<!-- /${name} -->)`);
    page = page.replace(place, () => `\n${text}\n\n`);
  }
  writeFileSync(path, page);
  const comparisons = results.filter((row) => row.ratio !== undefined && !row.runtime);
  writeFileSync(new URL('performance.svg', DOCS), chartOf(comparisons));
}

try {
  const { names, write } = readArguments();
  const processor = `${cpus().length} cores of ${cpus()[0].model.trim()}`;
  const machine = `Node ${process.versions.node} on ${process.platform}, ${processor}.`;
  console.log(machine);
  const results = [];
  for (const name of names) {
    console.log(`\n${name}`);
    for await (const row of SUITES[name]()) {
      results.push(row);
      const [label, ...cells] = cellsOf(row).map((cell) => cell.replaceAll('`', ''));
      const work = row.runtime ? `${row.runtime}: ${label}` : label;
      const [peer, ours, theirs, ratio, target] = cells;
      const text = row.ratio
        ? `${ratio} ${peer}, target ${target} (${ours} against ${theirs})`
        : `${cells[0]}, at most ${cells[1]}${cells[2] && ` (${cells[2]})`}`;
      console.log(`  ${work.padEnd(60)} ${text}`);
    }
  }
  if (write) rewritePage(results, machine);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
