import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {object} Manifest What the checks read of a package.json.
 * @property {string} name
 * @property {string} version
 * @property {Record<string, string | { types: string, default: string }>} exports
 * @property {Record<string, string>} [bin]
 * @property {Record<string, string>} [dependencies]
 * @property {Record<string, string>} [peerDependencies]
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
    Object.entries(manifest.exports).flatMap(([subpath, target]) => {
      if (typeof target === 'string') return [];
      return {
        specifier: manifest.name + subpath.slice(1),
        /** As in `h1kit/proxy/node`. */
        path: basename(folder) + subpath.slice(1),
        folder,
        target,
        source: join(folder, target.default.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts')),
        needsNode: subpath.split('/').includes('node'),
      };
    }),
  );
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
