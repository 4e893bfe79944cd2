// Interleaved timing: the sides take turns, so that a noisy moment falls on all of them alike.

/** @param {readonly number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Takes each measurement `rounds` times, by turns, and gives the median of each.
 * @param {readonly (() => number | Promise<number>)[]} measurements
 * @param {number} rounds
 */
export async function interleave(measurements, rounds) {
  /** @type {number[][]} */
  const samples = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const order = [...measurements.keys()];
    for (const side of round % 2 ? order.reverse() : order) {
      samples[side].push(await measurements[side]());
    }
  }
  return samples.map(median);
}

/**
 * Calls a function for about `duration` milliseconds, and gives the nanoseconds for each call.
 * @param {() => unknown} call
 * @param {number} duration
 */
export function timeCalls(call, duration) {
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    call();
    calls++;
    elapsed = performance.now() - start;
  } while (elapsed < duration);
  return (elapsed * 1e6) / calls;
}

/**
 * The median nanoseconds for a call of each function, after a warm-up.
 * @param {readonly (() => unknown)[]} calls
 */
export function compareCalls(calls, { rounds = 21, duration = 25 } = {}) {
  for (const call of calls) timeCalls(call, 8 * duration);
  return interleave(
    calls.map((call) => () => timeCalls(call, duration)),
    rounds,
  );
}
