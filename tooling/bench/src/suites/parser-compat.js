import { runScript } from '../children.js';

/** @import { Suite } from '../rows.js' */

/**
 * `@x/parser-compat` beside http-parser-js, both through the same interface.
 * @returns {Suite}
 */
export async function* compat() {
  yield* await runScript('compat/speed.js');
}
