import { dirname, relative, resolve } from 'node:path';
import { sourcesOf } from './references.js';
import { packagesOf } from './workspace.js';

/**
 * A line for each circle of imports among a package's files. Imports of types count, since a reader
 * must follow those too. The layers rule out a circle between packages.
 * @param {string} root
 */
export function circleProblems(root) {
  const imports = new Map(
    packagesOf(root)
      .flatMap(({ folder }) => sourcesOf(folder))
      .map(({ file, specifiers }) => [
        file,
        specifiers.flatMap((specifier) =>
          specifier?.startsWith('.') ? resolve(dirname(file), specifier.replace(/js$/, 'ts')) : [],
        ),
      ]),
  );
  /** @type {string[]} */
  const problems = [];
  const visited = new Set();

  /**
   * @param {string} file
   * @param {readonly string[]} importers
   */
  function visit(file, importers) {
    if (importers.includes(file)) {
      const circle = [...importers.slice(importers.indexOf(file)), file];
      problems.push(circle.map((path) => relative(root, path)).join(' -> '));
    }
    if (visited.has(file)) return;
    visited.add(file);
    for (const imported of new Set(imports.get(file))) visit(imported, [...importers, file]);
  }

  for (const file of imports.keys()) visit(file, []);
  return problems;
}
