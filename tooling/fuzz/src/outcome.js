// What reading an input came to: `value`, which is plain data, and the `error`, if one was thrown.

/** @import { Outcome, Thrown } from './types.js' */

/**
 * Runs `read`, which fills in the value as it goes, so that what came before an error is kept.
 * After an error, `retry` is called, and `laterError` is what that threw.
 * @template [Value=object]
 * @param {(value: Partial<Value>) => unknown} read
 * @param {() => unknown} [retry]
 * @returns {Outcome<Value>}
 */
export function outcomeOf(read, retry) {
  /** @type {Partial<Value>} */
  const value = {};
  try {
    read(value);
    return { value };
  } catch (thrown) {
    const error = /** @type {Thrown} */ (thrown);
    return retry ? { value, error, laterError: outcomeOf(retry).error ?? null } : { value, error };
  }
}

/**
 * All that an error tells its catcher.
 * @param {Thrown | null | undefined} error
 * @returns {object | undefined}
 */
export function factsOf(error) {
  if (!error) return undefined;
  const { name, code, offset, section, status, tolerance, message, cause } = error;
  return { name, code, offset, section, status, tolerance, message, cause: factsOf(cause) };
}

/**
 * All that must be equal in two outcomes for them to be the same.
 * @param {Outcome<unknown>} outcome
 */
export function essenceOf({ value, error }) {
  return [value, factsOf(error)];
}
