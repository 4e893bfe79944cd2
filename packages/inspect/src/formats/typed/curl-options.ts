// curl's command line, as far as it bears on the request.

/** An option by its long name, or with no name a URL. */
export interface CurlArgument {
  readonly name: string | undefined;
  readonly value: string;
}

const LONG_NAMES: Readonly<Record<string, string | undefined>> = {
  0: 'http1.0',
  A: 'user-agent',
  b: 'cookie',
  d: 'data',
  e: 'referer',
  F: 'form',
  G: 'get',
  H: 'header',
  I: 'head',
  K: 'config',
  n: 'netrc',
  r: 'range',
  T: 'upload-file',
  u: 'user',
  X: 'request',
  z: 'time-cond',
  ':': 'next',
};
const SHORT_WITH_VALUE = /[AbcCdDeEFHKmoPQrtTuUwxXyYz]/;
/** Those that take a value and change the request. */
const WITH_VALUE =
  /^(?:user-agent|cookie|data(?:-\w+)?|json|referer|form(?:-string)?|header|range|upload-file|user|request(?:-target)?|url(?:-query)?|oauth2-bearer|config|time-cond|aws-sigv4|variable|etag-compare|netrc-file|expand-[\w-]+)$/;
/** Those that take a value and do not. */
const OTHERS_WITH_VALUE =
  /^(?:output(?:-dir)?|dump-header|write-out|cookie-jar|max-(?:time|redirs|filesize)|(?:connect|expect100)-timeout|retry(?:-delay|-max-time)?|(?:pre|no)?proxy|proxy-(?:user|header|cacert|cert|key)|socks[45]a?(?:-hostname)?|ca(?:cert|path)|(?:cert|key)(?:-type)?|pass|ciphers|tls-max|pinnedpubkey|resolve|connect-to|interface|(?:abstract-)?unix-socket|limit-rate|speed-(?:limit|time)|trace(?:-ascii|-config)?|stderr|continue-at|proto(?:-default|-redir)?|keepalive-time|dns-servers|doh-url|local-port|etag-save)$/;
/** Those that take none and do not. */
const OTHER_SWITCHES =
  /^(?:.|silent|show-error|verbose|include|show-headers|insecure|location(?:-trusted)?|fail(?:-with-body|-early)?|globoff|path-as-is|progress-bar|no-[\w-]+|remote-(?:header-)?name|ipv[46]|tlsv1[\d.]*|raw|basic|http1\.1|proxytunnel|create-dirs|ssl-no-revoke|retry-[\w-]+|parallel|trace-time)$/;

/** The arguments that may change the request, in order. */
export function readArguments(words: readonly string[]): CurlArgument[] {
  const found: CurlArgument[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (!/^-./s.test(word)) {
      found.push({ name: undefined, value: word });
    } else if (word.startsWith('--')) {
      const [, name, inline] = /^--([^=]*)(?:=(.*))?$/s.exec(word) as (string | undefined)[] as [
        string,
        string,
        string?,
      ];
      const isOther = OTHERS_WITH_VALUE.test(name);
      const value = inline ?? (isOther || WITH_VALUE.test(name) ? words[++at] : '') ?? '';
      if (name === 'url') found.push({ name: undefined, value });
      else if (!isOther && name !== '' && !OTHER_SWITCHES.test(name)) found.push({ name, value });
    } else {
      const last = word.search(SHORT_WITH_VALUE);
      const value = last < 0 ? '' : word.slice(last + 1) || (words[++at] ?? '');
      for (const letter of word.slice(1, last < 0 ? undefined : last + 1)) {
        const name = LONG_NAMES[letter];
        if (name !== undefined) found.push({ name, value });
      }
    }
  }
  return found;
}
