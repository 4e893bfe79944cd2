import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { filesIn } from '../../checks/src/workspace.js';
import { root } from '../../scripts/workspace.js';

/** @import { Packed } from './pack.js' */

/**
 * Unpacks every package into a project, and gives each its own copy of each dependency, at every
 * depth. That is the worst that npm can do once versions differ. It cannot be asked to do it.
 * @param {string} project
 * @param {readonly Packed[]} packed
 */
export function installNestedCopies(project, packed) {
  const unpacked = new Map(packed.map((item) => [item.manifest.name, unpack(project, item)]));

  /**
   * @param {string} parent
   * @param {string} name
   * @param {string} dependent
   */
  function install(parent, name, dependent) {
    const folder = join(parent, 'node_modules', name);
    const ours = unpacked.get(name);
    if (!ours) {
      const installed = join(root, 'packages', basename(dependent), 'node_modules', name);
      mkdirSync(dirname(folder), { recursive: true });
      symlinkSync(realpathSync(installed), folder);
      return;
    }
    // To Node, a hard link is another file.
    for (const file of ours.files) {
      const copy = join(folder, relative(ours.folder, file));
      mkdirSync(dirname(copy), { recursive: true });
      linkSync(file, copy);
    }
    for (const dependency of ours.dependencies) install(folder, dependency, name);
  }

  for (const name of unpacked.keys()) install(project, name, name);
}

/**
 * @param {string} project
 * @param {Packed} item
 */
function unpack(project, { tarball, manifest }) {
  const folder = join(project, 'unpacked', manifest.name);
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-xf', tarball, '-C', folder, '--strip-components=1']);
  const files = filesIn(folder, /\.(?:c?js|json|html)$/);
  return { folder, files, dependencies: Object.keys(manifest.dependencies ?? {}) };
}
