import { ParseContext, type ParserDefaults } from '@x/headers/reader';
import { requestBodyLength } from '../body-length.js';
import type { RequestHead } from '../events.js';
import { mendHost } from './mend.js';
import { MessageParser, type Role } from './message-parser.js';
import { type MessageParserOptions, protocolOf } from './protocol.js';
import {
  parseRequestLine,
  REQUEST_LINE,
  type RequestLine,
  readUsualRequestLine,
} from './request-line.js';

/** How requests are read where the options are silent. */
export const REQUEST_DEFAULTS: ParserDefaults = {
  name: 'RequestParser',
  tolerances: ['utf8Target'],
  otherOptions: ['protocol'],
};

const REQUEST_ROLE: Role<RequestLine, RequestHead> = {
  kind: REQUEST_LINE,
  readUsualLine: readUsualRequestLine,
  parseStartLine: parseRequestLine,
  createHead(line, headers, framingFields, context) {
    // A parser does not judge Host. It only spares the one that does a fault that is tolerated.
    if (context.allows('zoneInHost')) mendHost(headers, context);
    return {
      method: line.method,
      rawTarget: line.rawTarget,
      version: line.version,
      headers,
      bodyLength: requestBodyLength(line, framingFields, context),
      tolerated: context.tolerated,
    };
  },
  // Only the answer decides that. A server that accepts calls `takeUnread`.
  switchesProtocol: () => false,
};

const RTSP_ROLE: typeof REQUEST_ROLE = {
  ...REQUEST_ROLE,
  kind: { ...REQUEST_LINE, protocol: 'RTSP' },
  readUsualLine: () => undefined,
};

/** Reads requests, one after another, from bytes that come in any pieces. */
export class RequestParser extends MessageParser<RequestHead> {
  /** By default it tolerates `utf8Target`. */
  constructor(options?: MessageParserOptions);
  /** @internal */
  constructor(options: MessageParserOptions | undefined, defaults: ParserDefaults);
  constructor(options?: MessageParserOptions, defaults: ParserDefaults = REQUEST_DEFAULTS) {
    const role = protocolOf(options, defaults.name) === 'HTTP' ? REQUEST_ROLE : RTSP_ROLE;
    super(role, new ParseContext(options, defaults));
  }
}
