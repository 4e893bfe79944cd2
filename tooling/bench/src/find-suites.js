// Each export of each file in suites/ is a suite: an async generator of rows, run by its name.
import { readdirSync } from 'node:fs';

const FOLDER = new URL('suites/', import.meta.url);
/** These lead the page. The others follow by file, and within a file by name. */
const FIRST = ['parser', 'uri', 'growth', 'memory', 'size', 'server', 'client', 'streaming'];

/** Every suite by its name, in the order of the page. */
export async function findSuites() {
  /** @type {Map<string, () => import('./rows.js').Suite>} */
  const suites = new Map();
  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith('.js'))) {
    for (const [name, suite] of Object.entries(await import(new URL(file, FOLDER).href))) {
      if (suites.has(name)) throw new Error(`suites/${file} repeats the suite named ${name}`);
      suites.set(name, suite);
    }
  }
  const rank = (/** @type {string} */ name) => [...FIRST, name].indexOf(name);
  return Object.fromEntries([...suites].sort(([a], [b]) => rank(a) - rank(b)));
}
