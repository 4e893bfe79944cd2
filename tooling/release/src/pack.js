import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { command, tool } from './command.js';
import { manifestAt, PACKAGES } from './packages.js';

/** @import { Manifest } from '../../checks/src/workspace.js' */

/** @typedef {{ tarball: string, manifest: Manifest }} Packed The manifest is the tarball's. */

/**
 * Packs a package as a release does.
 * @param {string} folder
 * @param {string} output The folder for the tarball.
 * @returns {Promise<Packed>}
 */
export async function pack(folder, output) {
  const tarball = join(output, `${basename(folder)}-${manifestAt(folder).version}.tgz`);
  await command(folder, tool('pnpm'), 'pack', '--out', tarball);
  const manifest = await command(output, 'tar', '-xOf', tarball, 'package/package.json');
  return { tarball, manifest: JSON.parse(manifest) };
}

/**
 * Vitest's global set-up: packs every package once, for `inject('packed')`.
 * @param {{ provide(name: string, value: unknown): void }} project
 */
export async function setup(project) {
  const output = mkdtempSync(join(tmpdir(), 'h1kit-packed-'));
  project.provide('packed', await Promise.all(PACKAGES.map(({ folder }) => pack(folder, output))));
  return () => rmSync(output, { recursive: true });
}
