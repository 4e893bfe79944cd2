/** @typedef {Record<string, unknown>} Data */

/**
 * The smallest form of an input that `stillFails`, of those found within `milliseconds`.
 * @param {object} input
 * @param {(input: object) => unknown} stillFails
 * @param {number} milliseconds
 */
export function minimise(input, stillFails, milliseconds) {
  const deadline = performance.now() + milliseconds;
  const best = /** @type {Data} */ (structuredClone(input));
  let hasShrunk = true;

  /**
   * @param {Data} parent
   * @param {string} key
   * @param {unknown} smaller
   */
  function attempt(parent, key, smaller) {
    if (performance.now() >= deadline) return false;
    const before = parent[key];
    parent[key] = smaller;
    if (stillFails(best)) {
      hasShrunk = true;
      return true;
    }
    parent[key] = before;
    return false;
  }

  /**
   * Cuts ever shorter runs out of a string or a list.
   * @param {Data} parent
   * @param {string} key
   */
  function shorten(parent, key) {
    // A string has the same `slice` and `concat` as a list.
    const now = () => /** @type {unknown[]} */ (parent[key]);
    for (let size = now().length; size > 0; size = size > 4 ? size >> 1 : size - 1) {
      for (let at = 0; at < now().length; ) {
        const rest = now()
          .slice(0, at)
          .concat(now().slice(at + size));
        if (!attempt(parent, key, rest)) at += size > 4 ? size : 1;
      }
    }
  }

  /**
   * @param {Data} parent
   * @param {boolean} isOptional Whether its members may be left out.
   */
  function shrink(parent, isOptional) {
    for (const [key, value] of Object.entries(parent)) {
      if (value === undefined || (isOptional && attempt(parent, key, undefined))) continue;
      if (key === 'pieceSizes') {
        // Single bytes keep every cut, wherever the text around it moves.
        if (String(value) !== '1') attempt(parent, key, [1]);
        continue;
      }
      if (key === 'tolerate') {
        // Part of a name is no tolerance, and would be refused for that reason instead.
        if (Array.isArray(value)) shorten(parent, key);
        continue;
      }
      if (typeof value === 'string' || Array.isArray(value)) shorten(parent, key);
      if (typeof value === 'object') {
        shrink(/** @type {Data} */ (parent[key]), key === 'options' || key === 'limits');
      }
    }
  }

  while (hasShrunk) {
    hasShrunk = false;
    shrink(best, false);
  }
  return best;
}
