// Messages for people to read. The layout is not promised; scripts use `--json`.
import type {
  InspectedHead,
  InspectedRequest,
  InspectedResponse,
  InspectedWarning,
  Place,
  Warning,
} from '@x/inspect';
import { escapeBytes, escapeText } from '../terminal/escape.js';
import type { Output } from '../terminal/output.js';

type Fact = readonly [label: string, text: string];

const LABEL_WIDTH = 11;
const FRAMINGS = {
  none: 'none',
  fixed: 'Content-Length',
  chunked: 'chunked',
  close: 'until the connection closes',
} as const;

/** The start line and the fields, which are shown before the body is read. */
export function headText(head: InspectedHead, output: Output): string {
  const isRequest = head.type === 'request';
  const kind = isRequest ? 'Request' : head.statusCode < 200 ? 'Interim response' : 'Response';
  const version = `${head.protocol ?? 'HTTP'}/${head.version}`;
  const startLine = isRequest
    ? `${head.method} ${head.target} ${version}`
    : `${version} ${head.statusCode} ${head.reasonPhrase}`;
  // Where messages of many connections are mixed, only the number shows which belong together.
  const title = head.line === null ? `${kind} ${head.exchange}` : kind;
  return [
    `${output.paint('dim', `${title} at ${placeText(head)}`)}\n`,
    `  ${output.paint('bold', escapeText(startLine.trimEnd()))}\n`,
    ...head.headers.map(
      ([name, value]) => `  ${output.paint('cyan', escapeBytes(name))}: ${escapeBytes(value)}\n`,
    ),
  ].join('');
}

/** What is known once the whole message has been read. */
export function summaryText(report: InspectedRequest | InspectedResponse, output: Output): string {
  const facts: Fact[] = report.type === 'request' ? requestFacts(report) : [];
  const time = new Date(report.time ?? Number.NaN);
  if (report.url !== undefined) facts.push(['url', report.url]);
  if (!Number.isNaN(time.getTime())) facts.push(['time', time.toISOString()]);
  facts.push(['framing', FRAMINGS[report.framing]], ['body', byteCount(report.bodySize)]);
  for (const [name, value] of report.trailers) facts.push(['trailer', `${name}: ${value}`]);
  if (report.inTunnel) facts.push(['tunnel', 'sent through the CONNECT above']);
  if (report.opaqueSize > 0) {
    facts.push(['then', `${byteCount(report.opaqueSize)} of another protocol, not read`]);
  }
  const lines = facts.map(
    ([label, text]) => `  ${output.paint('dim', label.padEnd(LABEL_WIDTH))} ${escapeBytes(text)}\n`,
  );
  return `\n${lines.join('')}${warningsText(report.warnings, output)}`;
}

/** A line for each warning. */
export function warningsText(
  warnings: readonly (Warning | InspectedWarning)[],
  output: Output,
): string {
  return warnings
    .map((warning) => {
      const parts = [placeText(warning), escapeText(warning.message)].filter(Boolean);
      return `${output.paint('yellow', `warning ${warning.code}`)}: ${parts.join(': ')}\n`;
    })
    .join('');
}

/** A place in words, such as "packet 4, 10.0.0.1:5000 > 10.0.0.2:80". */
export function placeText({ line, packet, record, source, destination }: Place): string {
  const parts = [
    line !== null && `line ${line}`,
    packet !== undefined && `packet ${packet}`,
    record !== undefined && `record ${record}`,
    (source ?? destination) !== undefined && `${source ?? '?'} > ${destination ?? '?'}`,
  ];
  return escapeText(parts.filter(Boolean).join(', '));
}

function requestFacts(request: InspectedRequest): Fact[] {
  const { host, hopByHop, upgrade, websocket } = request;
  const facts: Fact[] = [['host', host === '' ? 'empty' : (host ?? 'none')]];
  if (request.hasConflictingHost) {
    facts.push(['conflict', 'the Host field names another host or port; the target wins']);
  }
  if (hopByHop.length > 0) facts.push(['hop-by-hop', hopByHop.join(', ')]);
  if (upgrade.length > 0) facts.push(['upgrade', upgrade.join(', ')]);
  if (websocket !== null) {
    facts.push(['accept key', websocket.accept]);
    if (websocket.protocols.length > 0) facts.push(['protocols', websocket.protocols.join(', ')]);
    if (websocket.extensions.length > 0)
      facts.push(['extensions', websocket.extensions.join(', ')]);
  }
  return facts;
}

function byteCount(size: number): string {
  return size === 1 ? '1 byte' : `${size} bytes`;
}
