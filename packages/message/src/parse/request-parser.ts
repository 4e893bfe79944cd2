import type { ParserOptions } from '@x/headers';
import { ParseContext, type ParserDefaults } from '@x/headers/reader';
import { requestBodyLength } from '../body-length.js';
import type { RequestHead } from '../events.js';
import { MessageParser, type Role } from './message-parser.js';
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
};

const REQUEST_ROLE: Role<RequestLine, RequestHead> = {
  kind: REQUEST_LINE,
  readUsualLine: readUsualRequestLine,
  parseStartLine: parseRequestLine,
  createHead: (line, headers, framingFields, context) => ({
    method: line.method,
    rawTarget: line.rawTarget,
    version: line.version,
    headers,
    bodyLength: requestBodyLength(line, framingFields, context),
    tolerated: context.tolerated,
  }),
  // Only the answer decides that. A server that accepts calls `takeUnread`.
  switchesProtocol: () => false,
};

/** Reads requests, one after another, from bytes that come in any pieces. */
export class RequestParser extends MessageParser<RequestHead> {
  /** By default it tolerates `utf8Target`. */
  constructor(options?: ParserOptions);
  /** @internal */
  constructor(options: ParserOptions | undefined, defaults: ParserDefaults);
  constructor(options?: ParserOptions, defaults: ParserDefaults = REQUEST_DEFAULTS) {
    super(REQUEST_ROLE, new ParseContext(options, defaults));
  }
}
