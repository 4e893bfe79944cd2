import type { ParserOptions } from '@x/headers';
import { warnOfUnknownOptions } from '@x/headers/options';
import type { Protocol } from '../events.js';

/** What a parser of requests or responses takes. */
export interface MessageParserOptions extends ParserOptions {
  /** With `'RTSP'`, messages are RTSP/1.0, and one with no length has no body. Default: `'HTTP'`. */
  readonly protocol?: Protocol | undefined;
}

/** The protocol that the options choose. Any other value gets a warning, as an unknown option does. */
export function protocolOf(options: MessageParserOptions | undefined, where: string): Protocol {
  const protocol = options?.protocol ?? 'HTTP';
  if (protocol === 'HTTP' || protocol === 'RTSP') return protocol;
  const known = ['protocol: HTTP', 'protocol: RTSP'];
  warnOfUnknownOptions(where, { [`protocol: ${protocol}`]: true }, known);
  return 'HTTP';
}
