// Tries a list of proxies in order. Only one that cannot be reached is passed over.
import { withDeadline } from '@x/transport';
import type { Hop, Hops } from '../choose/chooser.js';
import { connectionFailed, detailOf, type ProxyAttempt, ProxyError } from '../proxy-error.js';
import { connectionTimedOut, DEFAULT_TIMEOUT } from './deadline.js';

/** Runs the step that connects. If that fails, the next of the list is tried. */
export type Reach = <Connection>(
  dial: (signal: AbortSignal) => Promise<Connection>,
) => Promise<Connection>;

/** Gives the first attempt that succeeds. With more than one entry, the error lists each attempt. */
export async function tryInOrder<Result>(
  hops: Hops,
  { signal, timeout }: { readonly signal: AbortSignal; readonly timeout: number },
  attempt: (hop: Hop | undefined, reach: Reach) => Promise<Result>,
): Promise<Result> {
  // A host that never answers must leave time for the others, and one share for the handshake.
  const share = Math.ceil((timeout === Infinity ? DEFAULT_TIMEOUT : timeout) / (hops.length + 1));
  const attempts: ProxyAttempt[] = [];
  for (const hop of hops) {
    let isUnreachable = false;
    const reach: Reach = async (dial) => {
      try {
        if (hops.length === 1) return await dial(signal);
        const timedOut = (): Error => connectionTimedOut(share);
        return await withDeadline({ timeout: share, signal, timedOut }, dial);
      } catch (cause) {
        isUnreachable = true;
        throw hop ? connectionFailed(cause) : cause;
      }
    };
    try {
      return await attempt(hop, reach);
    } catch (error) {
      signal.throwIfAborted();
      if (hops.length === 1) throw error;
      attempts.push({ proxy: hop?.name, error });
      if (!isUnreachable) break;
    }
  }
  throw allFailed(attempts);
}

/** The code and the particulars are those of the last attempt. */
function allFailed(attempts: readonly ProxyAttempt[]): ProxyError {
  const lines = attempts.map(({ proxy, error }) => `${proxy ?? 'direct'} (${detailOf(error)})`);
  const cause = attempts[attempts.length - 1].error;
  const {
    code = 'ProxyConnect',
    response,
    socksReply,
  }: Partial<ProxyError> = cause instanceof ProxyError ? cause : {};
  const message = `No route worked. Tried ${lines.join(', then ')}`;
  return new ProxyError(code, message, { cause, response, socksReply, attempts });
}
