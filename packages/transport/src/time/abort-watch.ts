// One listener for each signal, however many watch it: Node warns of a leak at eleven, and takes
// longer to add each one.

type Watcher = (reason: unknown) => void;

const watched = new WeakMap<AbortSignal, Set<Watcher>>();

function onAbort(this: AbortSignal): void {
  const watchers = watched.get(this) ?? new Set();
  // The newest first, or work that stops would make room for queued work that is about to stop too.
  for (const watcher of [...watchers].reverse()) if (watchers.has(watcher)) watcher(this.reason);
}

/** Calls `watcher` with the reason if the signal aborts later. Returns what undoes that. */
export function watchAbort(signal: AbortSignal, watcher: (reason: unknown) => void): () => void {
  const watchers = watched.get(signal) ?? new Set();
  if (watchers.size === 0) signal.addEventListener('abort', onAbort);
  watched.set(signal, watchers.add(watcher));
  return () => {
    if (watchers.delete(watcher) && watchers.size === 0)
      signal.removeEventListener('abort', onAbort);
  };
}
