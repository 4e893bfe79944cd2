import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/workspace.js';
import { command, tool } from './command.js';
import { pack } from './pack.js';
import { manifestAt, PACKAGES } from './packages.js';

const TOOLING = ['config', 'testing', 'bench'];

/** A copy of the built workspace, in which a test can make releases. It lasts for that test. */
export class Trial {
  folder = mkdtempSync(join(tmpdir(), 'h1kit-trial-'));

  /** @param {string} [version] For every package, in place of its own. */
  constructor(version) {
    onTestFinished(() => rmSync(this.folder, { recursive: true }));
    const tooling = TOOLING.map((name) => `tooling/${name}/package.json`);
    const settings = ['package.json', 'pnpm-workspace.yaml', '.changeset/config.json'];
    for (const path of [...settings, ...tooling]) cpSync(join(root, path), join(this.folder, path));
    for (const { name, manifest } of PACKAGES) {
      mkdirSync(this.#folderOf(name), { recursive: true });
      const copy = { ...manifest, version: version ?? manifest.version };
      writeFileSync(join(this.#folderOf(name), 'package.json'), JSON.stringify(copy));
    }
  }

  /** Each package's version, by name. */
  get versions() {
    return Object.fromEntries(
      PACKAGES.map(({ name }) => [name, manifestAt(this.#folderOf(name)).version]),
    );
  }

  /** Applies the repository's own changesets, and gives the versions that moved. */
  releasePending() {
    cpSync(join(root, '.changeset'), join(this.folder, '.changeset'), { recursive: true });
    return this.#applyChangesets();
  }

  /**
   * Applies one changeset, and gives the versions that moved.
   * @param {Record<string, string>} bumps
   */
  release(bumps) {
    const lines = Object.entries(bumps).map(([name, bump]) => `'${name}': ${bump}\n`);
    writeFileSync(join(this.folder, '.changeset/a.md'), `---\n${lines.join('')}---\n\nA change.\n`);
    return this.#applyChangesets();
  }

  /**
   * Packs the checkout's build of a package, at the version that it has here.
   * @param {string} name
   */
  pack(name) {
    const folder = this.#folderOf(name);
    cpSync(join(root, 'packages', basename(name), 'dist'), join(folder, 'dist'), {
      recursive: true,
    });
    // pnpm finds the version for a `workspace:` range in node_modules.
    const scope = join(folder, 'node_modules/@x');
    rmSync(scope, { recursive: true, force: true });
    mkdirSync(scope, { recursive: true });
    for (const { name } of PACKAGES) symlinkSync(this.#folderOf(name), join(scope, basename(name)));
    for (const name of TOOLING) symlinkSync(join(this.folder, 'tooling', name), join(scope, name));
    return pack(folder, this.folder);
  }

  /** @param {string} name */
  #folderOf(name) {
    return join(this.folder, 'packages', basename(name));
  }

  async #applyChangesets() {
    const before = this.versions;
    await command(this.folder, tool('changeset'), 'version');
    return Object.fromEntries(
      Object.entries(this.versions).filter(([name, version]) => version !== before[name]),
    );
  }
}
