import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Writes files to a folder that lasts for the current test, and gives its path. */
export function fixture(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'h1kit-fixture-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/** The files of the package `@x/NAME`. The sources `index`, `extra` and `node` are entries. */
export function packageFiles(name, sources, manifest = {}) {
  const files = {};
  const exports = {};
  for (const [stem, source] of Object.entries(sources)) {
    files[`packages/${name}/src/${stem}.ts`] = source;
    const subpath = { index: '.', extra: './extra', node: './node' }[stem];
    if (subpath) exports[subpath] = { default: `./dist/${stem}.js` };
  }
  const json = JSON.stringify({ name: `@x/${name}`, exports, ...manifest });
  return { ...files, [`packages/${name}/package.json`]: json };
}
