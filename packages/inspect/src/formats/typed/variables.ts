import { isSecretVariable } from '../../credentials/secrets.js';
import type { DraftWarning } from '../../engine/compose.js';
import { trim } from '../../engine/text.js';
import { checkHeld, type Line } from '../lines.js';

/** A line that gives a variable its value. */
export const DEFINITION: RegExp = /^\s*@([\w.-]+)\s*=(.*)$/s;
const USE = /\{\{([^{}\n]{1,200})\}\}/g;
const MAX_DEPTH = 16;

/** The `@name = value` lines of a .http file. A use takes the last above it, or else the first below. */
export class Variables {
  readonly #values = new Map<string, string>();
  readonly #hidesSecrets: boolean;
  /** What all uses have added. A few lines can ask for more than any memory holds. */
  #size = 0;

  constructor(lines: readonly Line[], hidesSecrets: boolean) {
    this.#hidesSecrets = hidesSecrets;
    for (const line of lines.toReversed()) this.define(line.text);
  }

  /** Takes in a line, and says whether it is a definition. */
  define(text: string): boolean {
    const found = DEFINITION.exec(text);
    if (found !== null) this.#values.set(found[1], trim(found[2]));
    return found !== null;
  }

  /** A line with its variables filled in. Each use gets a warning. */
  fill({ text, number }: Line, warnings: DraftWarning[]): string {
    const noted = new Set<string | undefined>();
    const fill = (part: string, using: readonly string[]): string =>
      part.replace(USE, (use, inner: string) => {
        const name = trim(inner);
        const value =
          using.includes(name) || using.length > MAX_DEPTH ? undefined : this.#values.get(name);
        this.#size += (value?.length ?? 0) + 64;
        checkHeld(this.#size, 'The text of the variables', number);
        const warning = warningOf(name, value !== undefined, number);
        if (!noted.has(warning.message)) warnings.push(warning);
        noted.add(warning.message);
        if (value === undefined) return use;
        const filled = fill(value, [...using, name]);
        // Once it is filled in, nothing may show that it is a credential. Its length is kept.
        return this.#hidesSecrets && isSecretVariable(name) ? '*'.repeat(filled.length) : filled;
      });
    return fill(text, []);
  }
}

function warningOf(name: string, isKnown: boolean, line: number): DraftWarning {
  const shown = `{{${/^[\w$.-]*/.exec(name)?.[0]}}}`;
  return isKnown
    ? { code: 'variable', line, message: `${shown} was filled in` }
    : {
        code: 'unknownVariable',
        line,
        message: `${shown} has no value in this file, and was left as it is`,
      };
}
