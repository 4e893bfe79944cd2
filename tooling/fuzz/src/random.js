/** A repeatable stream of choices. Each input has its own, so it can be made again by itself. */
export class Random {
  #state;

  /**
   * @param {number} seed
   * @param {string} name
   * @param {number} index
   */
  constructor(seed, name, index) {
    this.#state = seed | 0;
    for (let at = 0; at < name.length; at++) this.#state = this.#next() ^ name.charCodeAt(at);
    this.#state = this.#next() ^ index;
    this.#state = this.#next();
  }

  /**
   * A whole number from 0 up to, but not including, `limit`.
   * @param {number} limit
   */
  below(limit) {
    return (this.#next() >>> 0) % limit;
  }

  /**
   * True one time in `times`.
   * @param {number} times
   */
  oneIn(times) {
    return this.below(times) === 0;
  }

  /**
   * One member of a list, or one character of a string.
   * @template const Choice
   * @param {ArrayLike<Choice>} choices
   */
  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /**
   * From `min` to `max` results of `make`.
   * @template Made
   * @param {number} min
   * @param {number} max
   * @param {() => Made} make
   */
  list(min, max, make) {
    const made = [];
    for (let left = min + this.below(max - min + 1); left > 0; left--) made.push(make());
    return made;
  }

  /**
   * From `min` to `max` members of `choices`, joined.
   * @param {number} min
   * @param {number} max
   * @param {ArrayLike<string>} choices
   */
  text(min, max, choices) {
    let text = '';
    for (let left = min + this.below(max - min + 1); left > 0; left--) text += this.pick(choices);
    return text;
  }

  /** A counter, scrambled by multiplying and folding. */
  #next() {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return bits ^ (bits >>> 16);
  }
}
