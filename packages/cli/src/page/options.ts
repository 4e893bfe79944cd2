import type { ListenOptions } from '../serve/options.js';

/** The flags of `h1 page`. */
export interface PageOptions extends ListenOptions {
  readonly output?: string;
}
