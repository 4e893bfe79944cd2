import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findProgram } from './program.js';

/**
 * Runs curl with no .curlrc and no environment, so with no proxy of the machine's.
 * @param {readonly string[]} args
 * @param {string | Uint8Array} [input]
 */
export function curl(args, input = '') {
  const options = { env: {}, maxBuffer: Infinity };
  const flags = ['--disable', '--silent', '--show-error', '--max-time', '25'];
  const running = promisify(execFile)(findProgram('curl', 'curl'), [...flags, ...args], options);
  running.child.stdin?.on('error', () => {}).end(input);
  return running;
}
