import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { defineConfig } from 'vitest/config';
import { filesIn, packagesOf, REPOSITORY } from './tooling/checks/src/workspace.js';

const isLong = Number(process.env.H1KIT_LONG) > 0;

/**
 * Whether the file, or a helper beside it that it imports, asks `runs` for a count.
 * @param {string} file
 * @returns {boolean}
 */
function hasLongMode(file) {
  const code = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const helpers = [...code.matchAll(/from '(\.\/[\w/-]+)\.js'/g)];
  return (
    /\bruns\(/.test(code) ||
    helpers.some(([, path]) => hasLongMode(join(dirname(file), `${path}.ts`)))
  );
}

/**
 * The test files of these folders. The long mode takes only those that have one.
 * @param {readonly string[]} folders
 */
function testsOf(folders) {
  if (!isLong) return folders.map((folder) => `${folder}/test/**/*.test.ts`);
  return folders
    .flatMap((folder) => filesIn(join(REPOSITORY, folder, 'test'), /\.test\.ts$/))
    .filter(hasLongMode)
    .map((file) => relative(REPOSITORY, file));
}

const packages = packagesOf(REPOSITORY).map(({ folder }) => relative(REPOSITORY, folder));
const tooling = ['bench', 'checks', 'fuzz', 'model'].map((name) => `tooling/${name}`);
const test = {
  testTimeout: isLong ? 0 : 30_000,
  // A process for each file would cost more than most files' tests.
  isolate: false,
  // Node loads what is built, faster than Vite and as users get it.
  server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
};

export default defineConfig({
  test: {
    // The default leaves a core for the main process, which is nearly idle.
    maxWorkers: availableParallelism(),
    projects: [
      { test: { ...test, name: 'default', include: testsOf([...packages, ...tooling]) } },
      {
        test: {
          ...test,
          name: 'fallback scanner',
          include: testsOf(['packages/headers', 'packages/message']),
          setupFiles: ['packages/headers/test/use-fallback-scanner.ts'],
        },
      },
    ],
  },
});
