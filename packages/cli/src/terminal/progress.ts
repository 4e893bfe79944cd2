import type { Output } from './output.js';

const INTERVAL = 250;
/** A transfer that ends sooner shows nothing. */
const QUIET_TIME = 1000;
const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** Passes bytes on, and keeps one line of a terminal up to date once `minSize` of them have come. */
export async function* withProgress(
  body: AsyncIterable<Uint8Array>,
  total: number | undefined,
  err: Output,
  minSize = 0,
): AsyncGenerator<Uint8Array> {
  const start = performance.now();
  let size = 0;
  let isShown = false;

  function draw(): void {
    const elapsed = performance.now() - start;
    if (elapsed < QUIET_TIME || size < minSize) return;
    const share = total ? ` of ${sizeText(total)} (${Math.floor((100 * size) / total)}%)` : '';
    err.showStatus(`${sizeText(size)}${share}, ${sizeText((1000 * size) / elapsed)}/s`);
    isShown = true;
  }

  const timer = setInterval(draw, INTERVAL);
  try {
    for await (const piece of body) {
      size += piece.length;
      yield piece;
    }
  } finally {
    clearInterval(timer);
    if (isShown) {
      draw();
      err.keepStatus();
    }
  }
}

function sizeText(size: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), UNITS.length - 1);
  return `${(size / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}
