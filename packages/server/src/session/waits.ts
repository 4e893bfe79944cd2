import type { ServerTimeouts, Settings } from '../settings.js';

/**
 * What a connection can wait for. Beside the four timeouts:
 *
 * - `handler`: it is the handler's turn, which may take any time.
 * - `reader`: the handler has answered, and is to read on in a body that it began.
 * - `output`: the client has ended its side, and a response is to go on.
 */
export type Wait = keyof ServerTimeouts | 'handler' | 'reader' | 'output';

/** Short, because a body that the handler has forgotten holds up the next request. */
const MAX_READER_WAIT = 5000;
/** Short, because the client has most likely left, and only a write would show it. */
const OUTPUT_WAIT = 1000;

/** How many milliseconds a wait may last. */
export function durationOf(wait: Wait, timeouts: Settings<unknown>['timeouts']): number {
  switch (wait) {
    case 'idle':
      return timeouts.idle;
    case 'handler':
      return Infinity;
    case 'reader':
      return Math.min(timeouts.body, MAX_READER_WAIT);
    case 'output':
      return OUTPUT_WAIT;
    default:
      return timeouts[wait];
  }
}
