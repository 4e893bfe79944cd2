// Reads a proxy's reply as far as its final head, and on request past the body of a refusal.
import { concatBytes, decodeLatin1, encodeLatin1 } from '@x/headers/bytes';
import { TOLERANCES } from '@x/headers/options';
import { HttpError, type Limits, type ResponseHead, ResponseParser } from '@x/message';
import { allowsKeepAlive } from '@x/message/rules';

/** How many 1xx replies are skipped. */
export const MAX_INTERIM_REPLIES = 8;
/** After this many bytes of a refusal's body, a new connection is cheaper. */
const MAX_SKIPPED_SIZE = 1024 * 1024;
const STATUS_CODE = /^(\s*HTTP\/1\.\d\s+)(\d{3})/;

/** Sloppy lines are tolerated. Another protocol, or a head with no end, must not open a tunnel. */
const SLOPPY =
  `missingReason latin1Reason controlInReason obsFold bareLf extraSpaces spaceBeforeColon
  malformedHeaderLine controlInValue spaceAfterChunkSize duplicateContentLength lengthWithChunked
  oddFramingField`.split(/\s+/);
const tolerate = TOLERANCES.filter((name) => SLOPPY.includes(name));

/** Whether another reply follows this one. */
export function isInterim({ statusCode }: ResponseHead): boolean {
  return statusCode >= 100 && statusCode < 200 && statusCode !== 101;
}

/** The reply to one request. The bytes that it is given may be reused afterwards. */
export class ReplyReader {
  readonly #parser: ResponseParser;
  readonly #limits: Limits | undefined;
  /** Copies of what came before the end of the final head, which the limits bound. */
  readonly #seen: Uint8Array[] = [];
  #interimReplies = 0;
  #interimSize = 0;
  #bytesConsumed = 0;
  #skipped = 0;
  #isReusable = false;

  constructor(requestMethod: string, limits: Limits | undefined) {
    this.#limits = limits;
    this.#parser = new ResponseParser({ requestMethod, tolerate, limits });
  }

  /** How many of the bytes so far are heads. */
  get bytesConsumed(): number {
    return this.#bytesConsumed;
  }

  /** How many of the bytes so far are whole 1xx replies. */
  get interimSize(): number {
    return this.#interimSize;
  }

  /** The status of a head that could not be read. */
  get statusSeen(): number {
    return Number(STATUS_CODE.exec(this.#lastHead())?.[2]);
  }

  /** Gives the final head once it is whole, or the first 1xx too many. Throws `HttpError`. */
  readHead(bytes: Uint8Array): ResponseHead | undefined {
    const parser = this.#parser;
    this.#bytesConsumed += bytes.length;
    try {
      parser.feed(bytes);
      for (let event = parser.next(); event; event = parser.next()) {
        if (event.type !== 'head') continue;
        const { head } = event;
        if (isInterim(head) && ++this.#interimReplies <= MAX_INTERIM_REPLIES) {
          this.#interimSize = parser.offset;
          continue;
        }
        this.#bytesConsumed = parser.offset;
        this.#isReusable = head.statusCode >= 300 && leavesConnectionOpen(head);
        if (this.#isReusable) parser.release();
        return head;
      }
    } catch (error) {
      this.#seen.push(new Uint8Array(bytes));
      const refusal = this.#readWithoutFraming();
      if (refusal === undefined) throw error;
      return refusal;
    }
    this.#seen.push(new Uint8Array(bytes));
    return undefined;
  }

  /** A copy of what followed the final head. */
  takeRest(): Uint8Array {
    return this.#parser.takeUnread();
  }

  /** The error for a reply that ends here. */
  cutOff(): HttpError {
    const parser = this.#parser;
    const offset = parser.offset + parser.unreadLength;
    try {
      parser.finish();
      parser.next();
    } catch (error) {
      return error as HttpError;
    }
    return new HttpError('Incomplete', 'No final reply came', { offset, section: 'start-line' });
  }

  /**
   * Reads on after a refusal's head: first with no bytes, then with each piece that comes. It gives
   * whether the connection can take another request, or `undefined` if it needs more.
   */
  skipBody(bytes?: Uint8Array): boolean | undefined {
    const parser = this.#parser;
    this.#skipped += bytes?.length ?? 0;
    if (!this.#isReusable || this.#skipped > MAX_SKIPPED_SIZE) return false;
    try {
      if (bytes) parser.feed(bytes);
      for (let event = parser.next(); event; event = parser.next()) {
        if (event.type === 'end') return parser.unreadLength === 0;
      }
      return undefined;
    } catch {
      return false;
    }
  }

  #lastHead(): string {
    return decodeLatin1(concatBytes(this.#seen).subarray(this.#interimSize));
  }

  /** A refusal stands even if its body cannot be found. So it is read as a 200, which has none. */
  #readWithoutFraming(): ResponseHead | undefined {
    const statusCode = this.statusSeen;
    if (!(statusCode >= 300)) return undefined;
    const parser = new ResponseParser({ requestMethod: 'CONNECT', tolerate, limits: this.#limits });
    try {
      parser.feed(encodeLatin1(this.#lastHead().replace(STATUS_CODE, (_, start) => `${start}200`)));
      const event = parser.next();
      if (event?.type !== 'head') return undefined;
      this.#bytesConsumed = this.#interimSize + parser.offset;
      return { ...event.head, statusCode, bodyLength: { kind: 'close' } };
    } catch {
      return undefined;
    }
  }
}

function leavesConnectionOpen({ version, headers, bodyLength }: ResponseHead): boolean {
  if (bodyLength.kind === 'close' || headers.hasToken('proxy-connection', 'close')) return false;
  if (bodyLength.kind === 'fixed' && bodyLength.length > MAX_SKIPPED_SIZE) return false;
  if (headers.has('transfer-encoding') && headers.has('content-length')) return false;
  // Proxy-Connection is in no standard, but it is how HTTP/1.0 proxies keep a connection for NTLM.
  const isKept = headers.hasToken('proxy-connection', 'keep-alive');
  return allowsKeepAlive(isKept ? '1.1' : version, headers);
}
