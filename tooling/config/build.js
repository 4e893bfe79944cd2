#!/usr/bin/env node
// Builds the package in the current directory: declarations with tsc, JavaScript with Rolldown.
// Each entry becomes a bundle because importing a file costs Node about half a millisecond.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { build } from 'rolldown';

/** @type {{ name: string, exports?: Record<string, { default?: string }>, bin?: Record<string, string> }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = [
  ...Object.values(manifest.exports ?? {}).map((entry) => entry.default ?? ''),
  ...Object.values(manifest.bin ?? {}),
].flatMap((path) => /^\.\/dist\/(.+)\.js$/.exec(path)?.[1] ?? []);

/** The entries of these share only functions that keep no state, so each is a file by itself. */
const SEPARATE_ENTRIES = ['@x/uri', '@x/message'];
/** Nearly every user of these needs nearly all of their code, so it is in one file. */
const ONE_CHUNK = ['@x/headers'];

/**
 * Chunks lie beside the entries, so a URL made from `import.meta.url` means the same in either.
 * @param {import('rolldown').PreRenderedChunk} chunk
 */
function chunkFileNames({ isDynamicEntry, facadeModuleId, moduleIds }) {
  if (ONE_CHUNK.includes(manifest.name)) return 'shared.js';
  const lazyId = isDynamicEntry ? facadeModuleId : undefined;
  const source = relative('src', lazyId ?? moduleIds[moduleIds.length - 1]);
  return `${lazyId ? 'lazy' : 'shared'}-${source.replaceAll(sep, '-').replace(/\.ts$/, '.js')}`;
}

/** @type {import('rolldown').Plugin} */
const leavingPackagesOut = {
  name: 'leave-packages-out',
  resolveId: (id, importer) =>
    importer !== undefined && !id.startsWith('.') && !isAbsolute(id)
      ? { id, external: true }
      : null,
};

/** @param {readonly string[]} entries */
function bundle(entries) {
  const inFolders = { name: 'shared', test: /src[\\/][\w-]+[\\/][\w.-]+$/ };
  return build({
    input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
    platform: 'neutral',
    optimization: { inlineConst: true },
    plugins: [leavingPackagesOut],
    output: {
      dir: 'dist',
      sourcemap: true,
      comments: { jsdoc: false },
      chunkFileNames,
      minifyInternalExports: false,
      ...(ONE_CHUNK.includes(manifest.name) && { codeSplitting: { groups: [inFolders] } }),
    },
  });
}

rmSync('dist', { recursive: true, force: true });

if (SEPARATE_ENTRIES.includes(manifest.name))
  await Promise.all(names.map((name) => bundle([name])));
else await bundle(names);

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const tsc = spawnSync(process.execPath, [join(typescript, 'bin/tsc'), '--emitDeclarationOnly'], {
  stdio: 'inherit',
});
process.exitCode = tsc.status ?? 1;
