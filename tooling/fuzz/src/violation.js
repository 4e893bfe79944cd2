/** An oracle's verdict against an input. The message names the kind of fault, and never varies. */
export class Violation extends Error {
  /**
   * @param {string} kind
   * @param {unknown} [evidence]
   */
  constructor(kind, evidence) {
    super(kind);
    this.evidence = evidence;
  }
}

/**
 * Throws a `Violation` unless the condition holds.
 * @param {unknown} condition
 * @param {string} kind
 * @param {unknown} [evidence]
 * @returns {asserts condition}
 */
export function check(condition, kind, evidence) {
  if (!condition) throw new Violation(kind, evidence);
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown> & { toJSON?(): unknown }}
 */
function isObject(value) {
  return typeof value === 'object' && value !== null;
}

/**
 * Compares data as its JSON would be compared, at a fraction of the cost.
 * @param {unknown} left
 * @param {unknown} right
 * @returns {boolean}
 */
function isEqual(left, right) {
  if (left === right) return true;
  if (!isObject(left) || !isObject(right)) {
    return (left ?? null) === (right ?? null);
  }
  if (left.toJSON || right.toJSON)
    return isEqual(left.toJSON?.() ?? left, right.toJSON?.() ?? right);
  if (Array.isArray(left)) {
    return left.length === right.length && left.every((each, at) => isEqual(each, right[at]));
  }
  for (const key in left) if (!isEqual(left[key], right[key])) return false;
  for (const key in right) if (!(key in left) && right[key] !== undefined) return false;
  return true;
}

/**
 * Throws a `Violation` unless two pieces of plain data are equal.
 * @param {unknown} got
 * @param {unknown} expected
 * @param {string} kind
 */
export function checkEqual(got, expected, kind) {
  if (!isEqual(got, expected)) throw new Violation(kind, { got, expected });
}
