import type { MessageHeaders, ParserOptions, Tolerance } from '@x/headers';
import { type FramingField, ParseContext, type ParserDefaults } from '@x/headers/reader';
import { responseBodyLength, switchesProtocol } from '../body-length.js';
import type { ResponseHead } from '../events.js';
import { MessageParser, type Role } from './message-parser.js';
import {
  parseStatusLine,
  readUsualStatusLine,
  STATUS_LINE,
  type StatusLine,
} from './status-line.js';

/** What a parser of responses takes. */
export interface ResponseParserOptions extends ParserOptions {
  /** The method that the responses answer: HEAD and CONNECT change their framing. Default: GET. */
  readonly requestMethod?: string | undefined;
}

/** What is tolerated in a response by default. */
export const RESPONSE_TOLERANCES: readonly Tolerance[] = [
  'missingReason',
  'latin1Reason',
  'obsFold',
];

/** How responses are read where the options are silent. */
export const RESPONSE_DEFAULTS: ParserDefaults = {
  name: 'ResponseParser',
  tolerances: RESPONSE_TOLERANCES,
  otherOptions: ['requestMethod'],
};

class ResponseRole implements Role<StatusLine, ResponseHead> {
  readonly kind = STATUS_LINE;
  readonly readUsualLine = readUsualStatusLine;
  readonly parseStartLine = parseStatusLine;
  requestMethod = 'GET';

  createHead(
    line: StatusLine,
    headers: MessageHeaders,
    framingFields: FramingField[] | undefined,
    context: ParseContext,
  ): ResponseHead {
    return {
      version: line.version,
      statusCode: line.statusCode,
      reasonPhrase: line.reasonPhrase,
      headers,
      bodyLength: responseBodyLength(line, this.requestMethod, framingFields, context),
      tolerated: context.tolerated,
    };
  }

  switchesProtocol(head: ResponseHead): boolean {
    return switchesProtocol(head.statusCode, this.requestMethod);
  }
}

/** Reads responses, one after another, from bytes that come in any pieces. */
export class ResponseParser extends MessageParser<ResponseHead> {
  readonly #role: ResponseRole;

  /** By default it tolerates `missingReason`, `latin1Reason` and `obsFold`. */
  constructor(options?: ResponseParserOptions);
  /** @internal */
  constructor(options: ResponseParserOptions | undefined, defaults: ParserDefaults);
  constructor(options?: ResponseParserOptions, defaults: ParserDefaults = RESPONSE_DEFAULTS) {
    const role = new ResponseRole();
    super(role, new ParseContext(options, defaults));
    this.#role = role;
    role.requestMethod = options?.requestMethod ?? 'GET';
  }

  /** The method that the next head answers. Set it between messages. */
  get requestMethod(): string {
    return this.#role.requestMethod;
  }

  set requestMethod(method: string) {
    this.#role.requestMethod = method;
  }

  /** True after the end of a 101, or of a 2xx to CONNECT. `takeUnread` gives what follows. */
  override get hasSwitched(): boolean {
    return super.hasSwitched;
  }
}
