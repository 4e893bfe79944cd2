import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from './references.js';
import { entriesOf } from './workspace.js';

const SOUNDS_PRIVATE = /internal|private|unstable|unsafe|\/_/i;

/**
 * A line for each way in which an entry is less than public. Whatever one package can import from
 * another is a promise, so its package's README names it. The release suite checks its API report.
 * @param {string} root
 */
export function entryProblems(root) {
  return entriesOf(root).flatMap(({ specifier, folder, source, isAlias }) => {
    if (isAlias) return [];
    if (SOUNDS_PRIVATE.test(specifier)) return [`${specifier} is named as if it were not public`];
    const readme = readFileSync(join(folder, 'README.md'), 'utf8');
    const words = new Set(readme.split(/[^\w$]+/));
    const code = readFileSync(source, 'utf8');
    const subpath = specifier.replace(/^@x\/[^/]+/, '');
    const unnamed = valuesExportedBy(source, code).filter((name) => !words.has(name));
    return [
      !readme.includes(subpath) && 'is not in its README',
      code.includes('@internal') && 'hides a name from its declarations',
      unnamed.length > 0 && `exports what its README does not name: ${unnamed.join(', ')}`,
    ].flatMap((fault) => (fault ? `${specifier} ${fault}` : []));
  });
}

/**
 * @param {string} file
 * @param {string} code
 */
function valuesExportedBy(file, code) {
  return parse(file, code)
    .module.staticExports.flatMap(({ entries }) => entries)
    .flatMap(({ isType, exportName: { name } }) => (isType || !name ? [] : name));
}
