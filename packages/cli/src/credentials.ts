// Keeping credentials out of logs and usage errors. `@x/inspect/redact` knows what counts as one.
import { maskSecrets, redact } from '@x/inspect/redact';

const SOUND_FIELD = /^[\w-]+:[^\0-\b\n-\x1f]*$/;

/** What stands in place of a credential. */
export const REDACTED = '[redacted]';

/** A request target without credentials. */
export function redactTarget(target: string): string {
  return redact(target);
}

/** An error of the argument parser, less what it quotes of `-uNAME:PASSWORD` or of a URL's login. */
export function redactUsageError(text: string): string {
  return text
    .replace(/(unknown option '(?:--[^=']*|-.)).*'/s, "$1'")
    .replace(/'(\w+:\/\/)?[^'\s]*@/g, `'$1${REDACTED}@`);
}

/** A line of a head, sound or broken, without credentials. `above` is the whole lines before it. */
export function redactLine(line: string, above: string): string {
  return SOUND_FIELD.test(line) ? redact(line) : maskSecrets(above + line).slice(above.length);
}
