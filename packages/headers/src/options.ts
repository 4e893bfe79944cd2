export { checkLimit, MAX_HELD_SIZE } from './rules/limits.js';
export { TOLERANCES } from './rules/tolerances.js';
export { warnOfUnknownOptions } from './rules/unknown-options.js';
