// The root package.json describes `h1kit`, the one package that an install from git gives.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root } from '../../scripts/workspace.js';
import { manifestAt, PACKAGES, PUBLIC_ENTRIES } from './packages.js';

/**
 * What the packages list of others' work in one field, or `undefined` for nothing.
 * @param {'dependencies' | 'optionalDependencies' | 'peerDependencies' | 'peerDependenciesMeta'} field
 */
function gather(field) {
  /** @type {Map<string, unknown>} */
  const gathered = new Map();
  for (const { manifest } of PACKAGES) {
    for (const [name, value] of Object.entries(manifest[field] ?? {})) {
      if (name.startsWith('@x/')) continue;
      if (gathered.has(name) && `${gathered.get(name)}` !== `${value}`) {
        throw new Error(`Two packages ask for different versions of ${name}`);
      }
      gathered.set(name, value);
    }
  }
  const sorted = [...gathered].sort(([a], [b]) => (a < b ? -1 : 1));
  return sorted.length > 0 ? Object.fromEntries(sorted) : undefined;
}

/** The root's manifest, with the fields that follow from the packages as they should be. */
export function rootManifest() {
  const entries = PUBLIC_ENTRIES.map(({ path, folder, target }) => [
    `./${path}`,
    `./dist/${basename(folder)}${target.default.slice(1)}`,
  ]);
  const { devDependencies, ...rest } = manifestAt(root);
  return {
    ...rest,
    exports: { ...Object.fromEntries(entries), './package.json': './package.json' },
    dependencies: gather('dependencies'),
    optionalDependencies: gather('optionalDependencies'),
    peerDependencies: gather('peerDependencies'),
    peerDependenciesMeta: gather('peerDependenciesMeta'),
    devDependencies,
  };
}

/** Brings the root's package.json up to date. */
export function writeRootManifest() {
  writeFileSync(join(root, 'package.json'), `${JSON.stringify(rootManifest(), null, 2)}\n`);
}
