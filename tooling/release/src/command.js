import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { env, root } from '../../scripts/workspace.js';

/**
 * The path of a tool in the workspace's root, or in another folder's node_modules.
 * @param {string} name
 */
export function tool(name, folder = '.') {
  return join(root, folder, 'node_modules', '.bin', name);
}

// A user's shell has neither the checkout's tools nor what `npm run` says about the checkout.
const userEnv = {
  ...Object.fromEntries(
    Object.entries(env).filter(([name]) => !/^(?:NODE_PATH|INIT_CWD|npm_(?!config))/.test(name)),
  ),
  PATH: (env.PATH ?? '')
    .split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_local_prefix: undefined,
};

/**
 * Runs a program as a user would, and gives its stdout. A failure's message has all its output.
 * @param {string} cwd
 * @param {string} file
 * @param {...string} args
 */
export async function command(cwd, file, ...args) {
  try {
    const options = { cwd, env: userEnv, timeout: 540_000, maxBuffer: 2 ** 26 };
    return (await promisify(execFile)(file, args, options)).stdout;
  } catch (error) {
    const { message, stdout } = /** @type {import('node:child_process').ExecFileException} */ (
      error
    );
    throw new Error(`${message}\n${stdout}`);
  }
}
