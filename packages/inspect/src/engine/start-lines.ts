// Telling a start line from other text. Only the parser says whether one is sound.
import { TOLERANCES } from '@x/headers/options';
import { TOKEN } from '@x/headers/syntax';
import { RequestParser, ResponseParser, type Tolerance } from '@x/message';
import { BOM } from './text.js';

/** The source of a regular expression for the methods that can be found in the middle of a text. */
export const METHOD: string =
  '(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE|QUERY|PROPFIND|PROPPATCH|MKCOL|COPY|MOVE|UNLOCK|LOCK|REPORT|PURGE|DESCRIBE|SETUP|PLAY|PAUSE|TEARDOWN|ANNOUNCE|RECORD|[GS]ET_PARAMETER)';

const VERSION = '(?:HTTP/[123](?:\\.\\d)?|RTSP/1\\.0)';
const START_LINE = new RegExp(
  `^ *(?:(?:HTTP|RTSP)/\\d|ICY \\d{3}|(?!PRI )(?:${TOKEN} +[^ \\n]+ +|[A-Z_-]+ +[/*h][^\\n]* )${VERSION}|${METHOD} +(?:/|https?://))`,
);
/** Finds a whole start line anywhere, even straight after a body. */
export const NEXT_START_LINE: RegExp = new RegExp(
  `${VERSION} \\d{3}(?: [^\\r\\n]{0,128})?\\r?\\n|${METHOD} [^ \\r\\n]{1,8192} ${VERSION}\\r?\\n`,
);
const LATER_VERSION =
  /^( *)HTTP\/([23])(?:\.0)?(?= +\d)|(?<!^PRI \*)( )HTTP\/([23])(?:\.0)?(?=[ \t]*\r?\n?$)/i;
const RTSP = /^ *RTSP\/| RTSP\/\d\.\d[ \r\n]{0,8}$/;
const WITH_VERSION = TOLERANCES.filter((name) => name !== 'missingVersion');

/** Whether a line is plainly a request line or a status line. */
export function isStartLine(line: string): boolean {
  return START_LINE.test(line);
}

/** Whether a line is meant as a status line. No method holds a slash. */
export function isStatusLine(line: string): boolean {
  return /^[ \t]*(?:[a-z]+\/|ICY \d)/i.test(line.replace(BOM, ''));
}

/** A start line in which a tool has written HTTP/2 or HTTP/3, as one that the parser can read. */
export function asHttp11(line: string): { line: string; version: string } | undefined {
  const match = LATER_VERSION.exec(line);
  if (match === null) return undefined;
  const mended = line.replace(LATER_VERSION, '$1$3HTTP/1.1');
  // These versions have no reason phrase, so its absence is nothing to warn of.
  return { line: mended.replace(/^(\S+ \d{3})(?=\r?\n?$)/, '$1 '), version: match[2] ?? match[4] };
}

/** What `parserFor` takes. */
export interface Reading {
  readonly isStrict: boolean;
  /** What the message answers, if it is a response. */
  readonly requestMethod: string;
  onTolerated(tolerance: Tolerance, offset: number): void;
}

/** A parser for the message that starts with this line. */
export function parserFor(line: string, reading: Reading): RequestParser | ResponseParser {
  const { isStrict, requestMethod, onTolerated } = reading;
  // With no version required, any two words would be a request.
  const lenient = isStartLine(line) ? 'all' : WITH_VERSION;
  const tolerate = isStrict ? [] : lenient;
  const protocol = RTSP.test(line) ? 'RTSP' : 'HTTP';
  return isStatusLine(line)
    ? new ResponseParser({ tolerate, onTolerated, protocol, requestMethod })
    : new RequestParser({ tolerate, onTolerated, protocol });
}
