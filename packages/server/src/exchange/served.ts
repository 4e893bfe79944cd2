import type { Head } from '@x/server-head';
import type { BodyQueue } from '@x/transport';
import type { ServerRequest } from '../handler.js';

/** An exchange, as a handler of either kind is called from it. */
export interface Served<Socket> {
  readonly request: ServerRequest<Socket>;
  readonly head: Head;
  readonly body: BodyQueue;
  readonly signal: AbortSignal;
  /** Hears what `signal` would, without the cost of making it. */
  whenAborted(listener: (reason: unknown) => void): void;
  /** Notes that this error is due to what the body holds, and so calls for a 400. */
  blameBody(error: unknown): void;
}
