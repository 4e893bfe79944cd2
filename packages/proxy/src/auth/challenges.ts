// Proxy-Authenticate: RFC 9110, section 11.3.
import { TOKEN } from '@x/headers/syntax';
import type { MessageHeaders } from '@x/message';

/** One way to log in that a proxy offers. */
export interface AuthChallenge {
  /** In lower case, such as `negotiate`. */
  readonly scheme: string;
  /** The Base64 text after the scheme, as Negotiate and NTLM send it. */
  readonly token: string | undefined;
  /** Unquoted, by their names in lower case. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** A member of a list. A quote that is never closed runs to the end, so that nothing is read twice. */
const MEMBER = /(?:[^",]|"(?:[^"\\]|\\.?)*"?)+/gs;
const PARAMETER = new RegExp(`^(${TOKEN})[ \\t]*=[ \\t]*(.*)$`, 's');
const SCHEME = new RegExp(`^(${TOKEN})(?:[ \\t]+(.*))?$`, 's');
const TOKEN68 = /^[\w.~+/-]+=*$/;

/** The challenges of a 407, in order. What cannot be read is skipped. */
export function readChallenges(headers: MessageHeaders): AuthChallenge[] {
  const challenges: AuthChallenge[] = [];
  let parameters = new Map<string, string>();
  for (const field of headers.getAll('proxy-authenticate')) {
    for (const [member] of field.matchAll(MEMBER)) {
      let text = member.trim();
      // Commas part both challenges and parameters. A member with no "=" after its name is a scheme.
      const [, scheme, rest = ''] = (PARAMETER.test(text) ? null : SCHEME.exec(text)) ?? [];
      if (scheme !== undefined) {
        const token = TOKEN68.test(rest) ? rest : undefined;
        parameters = new Map();
        challenges.push({ scheme: scheme.toLowerCase(), token, parameters });
        text = token === undefined ? rest : '';
      }
      const [, name, value] = PARAMETER.exec(text) ?? [];
      if (name !== undefined) parameters.set(name.toLowerCase(), unquote(value));
    }
  }
  return challenges;
}

function unquote(value: string): string {
  return value.startsWith('"') ? value.replace(/^"|\\(.)|"$/gs, '$1') : value;
}
