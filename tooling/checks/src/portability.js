import { isBuiltin } from 'node:module';
import { relative } from 'node:path';
import { build } from 'rolldown';
import { referencesOf } from './references.js';
import { entriesOf } from './workspace.js';

/** @param {string} specifier */
const isNodeModule = (specifier) => specifier.startsWith('node:') || isBuiltin(specifier);

/**
 * A line for each way in which an entry other than `/node` reaches a Node module or `Buffer`.
 * The command is a `bin`, not an entry, so it is free to.
 * @param {string} root
 */
export async function portabilityProblems(root) {
  const entries = entriesOf(root);
  /** @type {string[]} */
  const problems = [];
  for (const { specifier: entry, source: input, needsNode } of entries) {
    if (needsNode) continue;
    /** @type {import('rolldown').Plugin} */
    const watcher = {
      name: 'portability',
      resolveId: (id) =>
        isNodeModule(id) ? false : entries.find(({ specifier }) => specifier === id)?.source,
      transform(source, file) {
        if (!/\.[cm]?[jt]s$/.test(file) || file.startsWith('\0')) return;
        const { specifiers, names } = referencesOf(file, source);
        const found = specifiers.filter((specifier) => specifier && isNodeModule(specifier));
        if (names.has('Buffer')) found.push('Buffer');
        problems.push(
          ...found.map((name) => `${entry} reaches ${name} in ${relative(root, file)}`),
        );
      },
    };
    await build({
      input,
      write: false,
      platform: 'browser',
      plugins: [watcher],
      onLog(_level, { code, exporter }) {
        if (code === 'UNRESOLVED_IMPORT') problems.push(`${entry} cannot resolve ${exporter}`);
      },
    });
  }
  return problems.sort();
}
