import type { Tolerance } from '@x/message';

/** A tolerance that has no words here is reported by its name. */
const OF_TOLERANCES: Readonly<Partial<Record<Tolerance, string>>> = {
  zoneInHost: 'Host has an IPv6 zone, which was dropped',
  controlInReason: 'The reason phrase holds a control character',
  textAfterStatusCode: 'There is text straight after the status code',
  oddVersion: 'The version is not written as HTTP/1.1 or HTTP/1.0',
  bareCr: 'A CR with no LF was read as a space',
  oddFramingField: 'The name of a field that frames the body is damaged',
  oddContentLength: 'Content-Length is not a plain number, and was mended',
  unusedFraming: 'A damaged field that frames nothing was dropped',
  emptyCoding: 'An empty coding was dropped',
  identityCoding: 'A coding that changes nothing was dropped',
  textAfterChunkSize: 'There is text after a chunk size that is no extension',
  utf8Target: 'The target holds UTF-8 that is not percent-encoded',
  latin1Target: 'The target holds bytes that are not UTF-8, and was read as Latin-1',
  spaceInTarget: 'The target holds a space that is not percent-encoded',
  fragmentInTarget: 'The target has a fragment, which is not meant to be sent',
  missingVersion: 'The request line has no version',
  missingReason: 'The status line has no space after its code',
  latin1Reason: 'The reason phrase is not UTF-8, and was read as Latin-1',
  icyStatus: 'The status line starts with ICY, as from a SHOUTcast server',
  obsFold: 'A value is folded onto this line, and was unfolded',
  bareLf: 'Lines end in LF, not CRLF',
  extraSpaces: 'The start line has extra spaces',
  spaceBeforeColon: 'There is white space between a name and its colon',
  malformedHeaderLine: 'This line is not a field, and was skipped',
  controlInValue: 'A value holds a control character',
  spaceAfterChunkSize: 'There is white space after a chunk size',
  duplicateContentLength: 'Content-Length is repeated',
  lengthWithChunked: 'There is both a Content-Length and chunked; the length was ignored',
  repeatedChunked: 'Transfer-Encoding names chunked more than once',
  chunkedInHttp10: 'An HTTP/1.0 message is chunked',
  missingFinalCrlf: 'The blank line after the last chunk is missing',
};

const OF_FILES = {
  byteOrderMark: 'A byte order mark was skipped',
  utf16:
    'The file is UTF-16, and was read as UTF-8: a body may differ from the bytes that were sent',
  colourCodes: "A terminal's colour codes were taken out, of a body too",
  progressMeter: "curl's progress meter was taken out",
  asciiView: "Wireshark's ASCII view shows each byte that is not ASCII as a dot",
  indented: 'The text is indented; the indent was taken off, of a body too',
  hexDump: 'The file is a hex dump; lines and offsets count in the bytes that it spells',
  notWireBytes: 'This is how a tool shows the message, not the bytes that were sent',
  skipped: 'Text that is no part of a message was skipped',
  blankLineWithSpaces: 'A line of white space before the message was skipped',
  bareLfInChunks: 'Chunk framing ends in LF, not CRLF; the data was left as it is',
  missingBlankLine: 'The last blank line is missing; if the input was cut off, fields may be too',
  missingLineEnd: 'The last line has no end and no blank line after it; it may be cut short',
} as const;

const OF_BODIES = {
  bodyLineEnds: 'The body was left as it is, but its line ends may have been converted',
  bodyLeftOut: 'The head promises a body that is not in the file: left out by a tool, or cut off',
  bodyDechunked:
    'The body has no chunk framing, as "curl -i" leaves it, so a cut would not show. "curl --raw" keeps it',
  bodyDecoded: 'The tool that saved the body has undone its Content-Encoding',
  bodyAsText: 'The body was saved as text, with a dot for each byte that cannot be shown',
  missingLength: 'The body has no Content-Length; one was added',
  staleLength: 'Content-Length does not fit the body',
  bodyEndGuessed:
    'Nothing frames the body, so it was taken to end where another message seems to start',
  messageInBody: 'The body runs to the end of the input, and holds what looks like another message',
} as const;

const OF_TYPED_REQUESTS = {
  comment: 'A comment was left out',
  variable: 'A variable was filled in',
  unknownVariable: 'A variable has no value in this file, and was left as it is',
  joinedTarget: 'The target goes on in this line, and was joined',
  encodedTarget: 'The target was mended as a client would: percent-encoded, and with no fragment',
  assumedVersion: 'The request line has no version; HTTP/1.1 was assumed',
  assumedMethod: 'The request line has no method; GET was assumed',
  assumedScheme: 'The URL has no scheme; http was assumed',
  encodedLogin: 'The name and password were encoded as Basic credentials',
  missingSeparator: 'There is no ### before this request',
  joinedBody: 'The lines of the body were joined as its Content-Type needs',
  notRun: 'Nothing is run, and no other file is read',
} as const;

const OF_CONNECTIONS = {
  missingHost: 'An HTTP/1.1 request needs a Host; a server answers 400',
  invalidWebSocketHandshake: 'The WebSocket handshake is broken',
  answersConnect: 'This looks like an answer to CONNECT; if so, give --method CONNECT',
  noResponse: 'The file has no response to this request',
  limitReached: 'A limit was reached, and something was given up',
  gap: 'Bytes are missing from the capture',
  cutOff: 'The stream ends before the message does',
  tlsStream: 'This stream is TLS, which cannot be read without its keys',
  notHttp: 'This stream is not HTTP/1.1, and was not read',
  otherProtocol: 'The rest of this stream is another protocol, and was not read',
} as const;

/** A tolerance, a repair or a doubt. Later releases may add codes. */
export type WarningCode =
  | Tolerance
  | keyof typeof OF_FILES
  | keyof typeof OF_BODIES
  | keyof typeof OF_TYPED_REQUESTS
  | keyof typeof OF_CONNECTIONS;

const MESSAGES: Readonly<Record<string, string | undefined>> = {
  ...OF_TOLERANCES,
  ...OF_FILES,
  ...OF_BODIES,
  ...OF_TYPED_REQUESTS,
  ...OF_CONNECTIONS,
};

/** These concern one line each. Others can be on every line of a huge body, so are given once. */
export const FOR_EACH_LINE: ReadonlySet<WarningCode> = new Set([
  'obsFold',
  'spaceBeforeColon',
  'malformedHeaderLine',
  'controlInValue',
  'skipped',
  'comment',
  'variable',
  'unknownVariable',
  'joinedTarget',
  'notRun',
]);

/** The usual words of a warning. */
export function warningText(code: WarningCode): string {
  return MESSAGES[code] ?? `The message needs the ${code} tolerance`;
}
