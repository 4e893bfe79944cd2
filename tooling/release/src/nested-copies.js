import { execFileSync } from 'node:child_process';
import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { root } from '../../scripts/workspace.js';

/** @import { Packed } from './pack.js' */

/**
 * Unpacks every package into a project, and gives each its own copy of each dependency, at every
 * depth. That is the worst that npm can do once versions differ. It cannot be asked to do it.
 * @param {string} project
 * @param {readonly Packed[]} packed
 */
export function installNestedCopies(project, packed) {
  /**
   * @param {string} parent
   * @param {Packed} item
   */
  function unpack(parent, { tarball, manifest }) {
    const folder = join(parent, 'node_modules', manifest.name);
    mkdirSync(folder, { recursive: true });
    const unused = ['package/src', '*.map', '*.d.ts'].map((pattern) => `--exclude=${pattern}`);
    execFileSync('tar', ['-xf', tarball, '-C', folder, '--strip-components=1', ...unused]);
    for (const name of Object.keys(manifest.dependencies ?? {})) {
      const ours = packed.find((other) => other.manifest.name === name);
      if (ours) {
        unpack(folder, ours);
        continue;
      }
      const link = join(folder, 'node_modules', name);
      const installed = join(root, 'packages', basename(manifest.name), 'node_modules', name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(realpathSync(installed), link);
    }
  }

  for (const item of packed) unpack(project, item);
}
