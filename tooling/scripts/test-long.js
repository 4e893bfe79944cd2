// `npm run test:long -- [VITEST ARGUMENTS...]`: runs the tests that have a long mode, in that mode.
import { ensureBuilt, env, run } from './workspace.js';

ensureBuilt();
process.exitCode = run('vitest', ['run', ...process.argv.slice(2)], {
  env: { ...env, H1KIT_LONG: env.H1KIT_LONG || '1' },
});
