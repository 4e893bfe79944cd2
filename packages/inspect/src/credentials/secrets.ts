// What counts as a credential. Every pattern takes time linear in the text.

/** How the name of a field or of a parameter ends if its value is a credential. */
const ENDING =
  'token|secret|passw(?:or)?d|pwd|(?:api|access|subscription|auth|secret|private)[_-]?key|signature|credentials?|sess(?:ion)?[_-]?id|jwt';
const FIELD_NAME = `(?:[\\w-]{1,40}[_-])?(?:authorization|authentication|cookie2?|${ENDING})|x-auth`;
const PARAMETER_NAME = `[\\w.-]{0,30}(?:${ENDING})|key|sig|auth|pass|code_verifier`;
/** Every pattern below needs one of these, and most text has none. */
const ANY_SIGN = new RegExp(`${ENDING}|auth|cookie|key|sig|pass|verifier|@|Bearer|Basic|eyJ`, 'i');

/** The names that are not words of prose. */
const PLAIN_NAME = '(?:proxy-)?authorization|(?:set-)?cookie|(?:x-)?api-key|x-[a-z-]{1,20}-token';
/** The rest of a line, and the lines that are folded or wrapped from it. */
const VALUE = '([^\\n]*(?:\\n(?:[ \\t][^\\n]*|(?!HTTP/)[^:\\r\\n]+\\r?(?=\\n|(?![\\s\\S]))))*)';

const SECRET_FIELD = new RegExp(`^[#/]*(?:${FIELD_NAME})$`, 'i');
const SECRET_PARAMETER = new RegExp(`^(?:${PARAMETER_NAME})$`, 'i');
/** In each, the last group is the secret, and ends the match. */
const PATTERNS: readonly RegExp[] = [
  // A field, wherever it stands in a line: those that errors show are broken ones.
  new RegExp(`(?<=^|[^\\w/?&=.-]|\\\\n|(?:^|\\s)//)(?:${FIELD_NAME})[ \\t]*:[ \\t]*${VALUE}`, 'gi'),
  // One that has lost its colon.
  new RegExp(`^[ \\t#/]{0,16}(?:${PLAIN_NAME})(?![\\w,-])[ \\t:]*${VALUE}`, 'gim'),
  /(?:\/\/|^ *CONNECT +|^host[ \t]*:[ \t]*)((?:[^\s/?#@]*@)*[^\s/?#@]*)(?=@)/gim,
  new RegExp(`(?<=^|[?&;#\\s"']|%3F|%26)(?:${PARAMETER_NAME})(?:=|%3D)([^&\\s"'#]+)`, 'gi'),
  new RegExp(
    `"(?:${PARAMETER_NAME}|${FIELD_NAME})"(?:\\s{0,80},\\s{0,80}"value")?[ \\t]*:[ \\t]*"((?:[^"\\\\\\n]+|\\\\.)+)`,
    'gi',
  ),
  new RegExp(`name="(?:${PARAMETER_NAME})"\\r?\\n\\r?\\n([^\\r\\n]+)`, 'gi'),
  /\bBearer[ +]([\w.~+/=-]{8,})/g,
  /\bBasic ((?![a-z]+\b)[A-Za-z\d+/]{8,}={0,2})/g,
  /(?<![\w-])(eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*)/g,
];

/** What stands in place of a credential. */
export const REDACTED = '[redacted]';

/** Whether the whole value of a field with this name is a credential. */
export function isSecretField(name: string): boolean {
  return SECRET_FIELD.test(name);
}

/** Whether a variable with this name holds a credential. */
export function isSecretVariable(name: string): boolean {
  return SECRET_PARAMETER.test(name) || SECRET_FIELD.test(name);
}

/** A head, a line of one, a URL or a body, with `[redacted]` in place of each credential. */
export function redact(text: string): string {
  return replaceSecrets(text, (secret) => secret.replace(/[^\r\n]+/g, REDACTED));
}

/** A text with a star for each byte of a credential. Controls stay, since they are often a fault. */
export function maskSecrets(text: string): string {
  return replaceSecrets(text, (secret) => secret.replace(/[^\0- \x7f]/g, '*'));
}

function replaceSecrets(text: string, replace: (secret: string) => string): string {
  if (!ANY_SIGN.test(text)) return text;
  const spans = PATTERNS.flatMap((pattern) =>
    Array.from(text.matchAll(pattern), (match) => {
      const end = match.index + match[0].length;
      return { start: end - match[1].length, end };
    }),
  ).sort((a, b) => a.start - b.start || b.end - a.end);
  let result = '';
  let done = 0;
  for (const { start, end } of spans) {
    if (end <= done) continue;
    result +=
      text.slice(done, Math.max(start, done)) + replace(text.slice(Math.max(start, done), end));
    done = end;
  }
  return result + text.slice(done);
}
