import { relative } from 'node:path';
import { build } from 'rolldown';
import { isNodeModule, referencesOf } from './references.js';
import { entriesOf } from './workspace.js';

/**
 * A line for each way in which an entry other than `/node` reaches a Node module or `Buffer`.
 * The command is a `bin`, not an entry, so it is free to.
 * @param {string} root
 */
export async function portabilityProblems(root) {
  const entries = entriesOf(root);
  /** @type {string[]} */
  const problems = [];
  /** @type {Map<string, ReturnType<typeof referencesOf>>} */
  const parsed = new Map();
  for (const { specifier: entry, source: input, needsNode, isAlias } of entries) {
    if (needsNode || isAlias) continue;
    /** @type {import('rolldown').Plugin} */
    const watcher = {
      name: 'portability',
      resolveId: (id) =>
        isNodeModule(id) ? false : entries.find(({ specifier }) => specifier === id)?.source,
      transform(source, file) {
        if (!/\.[cm]?[jt]s$/.test(file) || file.startsWith('\0')) return;
        const { specifiers, names } = parsed.get(file) ?? referencesOf(file, source);
        parsed.set(file, { specifiers, names });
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
