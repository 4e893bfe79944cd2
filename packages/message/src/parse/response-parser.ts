import type { MessageHeaders } from '@x/headers';
import { type FramingField, ParseContext, type ParserDefaults } from '@x/headers/reader';
import { responseBodyLength, switchesProtocol } from '../body-length.js';
import type { Protocol, ResponseHead } from '../events.js';
import { mendFraming } from './mend.js';
import { MessageParser, type Role } from './message-parser.js';
import { type MessageParserOptions, protocolOf } from './protocol.js';
import type { StartLineKind } from './start-line.js';
import {
  parseStatusLine,
  readUsualStatusLine,
  STATUS_LINE,
  type StatusLine,
} from './status-line.js';

/** What a parser of responses takes. */
export interface ResponseParserOptions extends MessageParserOptions {
  /** The method that the responses answer: HEAD and CONNECT change their framing. Default: GET. */
  readonly requestMethod?: string | undefined;
}

/** How responses are read where the options are silent. */
export const RESPONSE_DEFAULTS: ParserDefaults = {
  name: 'ResponseParser',
  tolerances: ['missingReason', 'latin1Reason', 'obsFold'],
  readsResponses: true,
  otherOptions: ['protocol', 'requestMethod'],
};

const RTSP_LINE: StartLineKind = { ...STATUS_LINE, protocol: 'RTSP' };

class ResponseRole implements Role<StatusLine, ResponseHead> {
  readonly kind: StartLineKind;
  readonly readUsualLine: typeof readUsualStatusLine;
  readonly parseStartLine = parseStatusLine;
  requestMethod = 'GET';

  constructor(protocol: Protocol) {
    this.kind = protocol === 'HTTP' ? STATUS_LINE : RTSP_LINE;
    this.readUsualLine = protocol === 'HTTP' ? readUsualStatusLine : () => undefined;
  }

  createHead(
    line: StatusLine,
    headers: MessageHeaders,
    framingFields: FramingField[] | undefined,
    context: ParseContext,
  ): ResponseHead {
    let bodyLength = responseBodyLength(line, this.requestMethod, framingFields, context);
    // RFC 2326, section 4.4: with no Content-Length, the length is zero.
    if (this.kind === RTSP_LINE && bodyLength.kind === 'close') bodyLength = { kind: 'none' };
    const { version, statusCode, reasonPhrase } = line;
    const { tolerated } = context;
    const head = { version, statusCode, reasonPhrase, headers, bodyLength, tolerated };
    if (tolerated.length > 0) mendFraming(head);
    return head;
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
    const role = new ResponseRole(protocolOf(options, defaults.name));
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
