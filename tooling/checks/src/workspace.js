import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';

/**
 * @typedef {object} Manifest What the checks read of a package.json.
 * @property {string} name
 * @property {string} version
 * @property {Record<string, string | { types: string, default: string }>} exports
 * @property {Record<string, string>} [bin]
 * @property {Record<string, string>} [dependencies]
 * @property {Record<string, string>} [devDependencies]
 * @property {Record<string, string>} [peerDependencies]
 * @property {Record<string, { optional?: boolean }>} [peerDependenciesMeta]
 * @property {Record<string, string>} [optionalDependencies]
 */

/** The root of this repository. */
export const REPOSITORY = fileURLToPath(new URL('../../..', import.meta.url));

/**
 * The folders under `packages/` that hold a package, each with its manifest.
 * @param {string} root
 */
export function packagesOf(root) {
  const parent = join(root, 'packages');
  return (existsSync(parent) ? readdirSync(parent) : [])
    .map((name) => join(parent, name))
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => ({ folder, manifest: manifestAt(folder) }));
}

/**
 * The package.json in a folder.
 * @param {string} folder
 * @returns {Manifest}
 */
export function manifestAt(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/**
 * What users can import from the packages.
 * @param {string} root
 */
export function entriesOf(root) {
  return packagesOf(root).flatMap(({ folder, manifest }) =>
    Object.entries(manifest.exports).flatMap(([subpath, target], index, entries) => {
      if (typeof target === 'string') return [];
      const path = basename(folder) + subpath.slice(1);
      return {
        specifier: manifest.name + subpath.slice(1),
        /** As in `h1kit/proxy/node`. */
        path,
        /** The name of its file in `docs/api/`. */
        report: `${path.replaceAll('/', '-')}.api.md`,
        folder,
        target,
        source: join(folder, target.default.replace(/^\.\/dist\/(.*)\.c?js$/, 'src/$1.ts')),
        needsNode: subpath.split('/').includes('node'),
        /** Another name for the file of an earlier entry. */
        isAlias: entries.findIndex(([, other]) => isDeepStrictEqual(other, target)) < index,
      };
    }),
  );
}

/**
 * The names that a package may have built into it. One that ships CommonJS cannot import our ES
 * modules, so it embeds its devDependencies of ours.
 * @param {Manifest} manifest
 */
export function embeddedIn({ exports, devDependencies = {} }) {
  const isCommonJs = Object.values(exports).some(
    (target) => typeof target !== 'string' && target.default.endsWith('.cjs'),
  );
  return isCommonJs ? Object.keys(devDependencies).filter((name) => name.startsWith('@x/')) : [];
}

/**
 * The files at any depth of a folder whose names match. A missing folder has none.
 * @param {string} folder
 * @param {RegExp} pattern
 */
export function filesIn(folder, pattern) {
  return (existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/**
 * Whether the path is the folder or lies below it.
 * @param {string} folder
 * @param {string} path
 */
export function isInside(folder, path) {
  return join(path, sep).startsWith(join(folder, sep));
}
