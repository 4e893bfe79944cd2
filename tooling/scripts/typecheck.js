// `npm run typecheck`: checks the packages, and then the JSDoc types of the tooling.
import { ensureBuilt, ensureTools, run } from './workspace.js';

/** These have tools of their own, whose declarations the checker needs. */
const OUTSIDE_WORKSPACE = ['tooling/release', 'tooling/runtimes'];

ensureBuilt();
for (const folder of OUTSIDE_WORKSPACE) ensureTools(folder);
const statuses = [
  run('turbo', ['run', 'typecheck', '--continue', '--output-logs=errors-only']),
  ...['tooling', ...OUTSIDE_WORKSPACE].map((folder) => run('tsc', ['--project', folder])),
];
process.exitCode = Math.max(...statuses);
