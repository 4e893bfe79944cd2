import { quote } from '../text/quote.js';

/** Names can come from data, so the memory of them is bounded. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/**
 * Warns, once for each, of options that `where` does not know, and names the nearest that it does.
 * The warning goes to `process.emitWarning`, or else to the console.
 */
export function warnOfUnknownOptions(
  where: string,
  options: object | undefined,
  known: readonly string[],
): void {
  for (const name in options) {
    if (known.includes(name) || options[name as keyof object] === undefined) continue;
    const unknown = `${where} ignores the unknown option ${quote(name)}`;
    if (warned.has(unknown) || warned.size === MAX_WARNINGS) continue;
    warned.add(unknown);
    const nearest = known.toSorted((a, b) => distance(name, a) - distance(name, b))[0];
    warn(nearest === undefined ? unknown : `${unknown}; the nearest known one is "${nearest}"`);
  }
}

function warn(message: string): void {
  const host = globalThis as { process?: { emitWarning?(message: string, options: object): void } };
  if (host.process?.emitWarning)
    host.process.emitWarning(message, { code: 'H1KIT_UNKNOWN_OPTION' });
  else console.warn(message);
}

/** From 0 to 1: the share of their letters that two names do not have in common, in order. */
function distance(given: string, known: string): number {
  const letters = [...known.toLowerCase()];
  let common = letters.map(() => 0);
  for (const letter of given.toLowerCase()) {
    const before = common;
    let most = 0;
    common = letters.map((other, at) => {
      most = other === letter ? (before[at - 1] ?? 0) + 1 : Math.max(most, before[at]);
      return most;
    });
  }
  return 1 - (2 * (common.at(-1) ?? 0)) / (given.length + known.length);
}
