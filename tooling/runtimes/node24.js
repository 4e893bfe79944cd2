// Usage: node node24.js [VITEST ARGUMENTS...]. Runs the packages' tests and the model on Node 24.
import { delimiter, dirname } from 'node:path';
import { env, run } from '../scripts/workspace.js';
import { ensureRuntimes } from './binaries.js';

const { node24 } = ensureRuntimes();
const args = process.argv.slice(2);
// First on the path, so that a `node` which a test starts is the same one.
const options = { env: { ...env, PATH: dirname(node24) + delimiter + env.PATH } };
process.exitCode =
  run('node', ['--version'], options) ||
  run(
    node24,
    ['node_modules/vitest/vitest.mjs', 'run', 'packages/', 'tooling/model', ...args],
    options,
  );
