import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { inspect } from 'node:util';

/** @import { Log, Script } from './types.js' */

/** Names the caller or the handler whose code is running. */
export const context = /** @type {AsyncLocalStorage<string>} */ (new AsyncLocalStorage());

/**
 * Runs an action in nobody's context, as another process would.
 * @type {<Result>(action: () => Result) => Result}
 */
export const outside = AsyncResource.bind((action) =>
  new AsyncResource('outside').runInAsyncScope(action),
);

/** What the parties to one script share: their logs, their unfinished work and what they found. */
export class Stage {
  /** @type {Set<string>} */
  problems = new Set();
  /** @type {{ name: string, reference: WeakRef<object> }[]} */
  watched = [];
  /** @type {Map<Promise<unknown>, string>} */
  #unfinished = new Map();
  /** @type {Map<string | null | undefined, Log>} */
  logs = new Map();

  /** @param {Script} script */
  constructor(script) {
    this.script = script;
    for (const exchange of script.lanes.flat()) {
      const [controller, passages] = [new AbortController(), { upload: [], download: [] }];
      this.logs.set(exchange.id, { exchange, controller, passages, uploads: [] });
    }
  }

  /** The names of the work that has not settled. */
  get unfinished() {
    return [...this.#unfinished.values()];
  }

  /**
   * Records a broken promise of the product's.
   * @param {'loss' | 'mix-up' | 'context' | 'ownership' | 'abort' | 'hang' | 'crash'} kind
   * @param {string} text
   */
  report(kind, text) {
    this.problems.add(`${kind}: ${text}`);
  }

  /**
   * Notes work that must settle, and must not reject.
   * @param {string} name
   * @param {Promise<unknown>} work
   */
  track(name, work) {
    const settled = work
      .catch((error) => this.report('crash', `${name}: ${inspect(error)}`))
      .finally(() => this.#unfinished.delete(settled));
    this.#unfinished.set(settled, name);
    return settled;
  }

  /**
   * Waits for the work whose name matches, with any that it starts.
   * @param {RegExp} names
   */
  async settled(names) {
    for (const [work, name] of this.#unfinished) if (names.test(name)) await work;
  }

  /**
   * Notes objects that must be garbage once the script has ended.
   * @param {string} party
   * @param {Record<string, object | null>} objects
   */
  watch(party, objects) {
    for (const [name, object] of Object.entries(objects)) {
      if (object) this.watched.push({ name: `${party}'s ${name}`, reference: new WeakRef(object) });
    }
  }

  /**
   * Checks that the running code has one of these stores.
   * @param {string} name
   * @param {...(string | undefined)} allowed
   */
  expectContext(name, ...allowed) {
    const store = context.getStore();
    if (!allowed.includes(store)) this.report('context', `${name} has the store of ${store}`);
  }
}
