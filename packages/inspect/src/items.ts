// What an inspection gives. These shapes are public: members may be added, but never changed or removed.
import type { BodyLength, HttpErrorCode, Section, Tolerance } from '@x/message';
import type { WebSocketUpgrade } from '@x/server-head';
import type { WarningCode } from './engine/warnings.js';

/** Where something is in the input. Each format gives the members that it knows. */
export interface Place {
  /** The line that it starts on, from 1, or `null` in a format that has no lines. */
  readonly line: number | null;
  /** The packet that it starts in, from 1, as Wireshark counts. */
  readonly packet?: number | undefined;
  /** The entry of a HAR or the record of a WARC, from 1. */
  readonly record?: number | undefined;
  /** The TCP connection, from 0, as Wireshark counts its streams. */
  readonly connection?: number | undefined;
  /** When it started, in milliseconds since 1970. */
  readonly time?: number | undefined;
  /** The sender, as `address:port`. */
  readonly source?: string | undefined;
  /** The receiver, as `address:port`. */
  readonly destination?: string | undefined;
  /** The URL, if the file names it apart from the message. */
  readonly url?: string | undefined;
}

/** A tolerance, a repair or a doubt in a message that could still be read. */
export interface Warning {
  readonly code: WarningCode;
  readonly line: number | null;
  readonly message: string;
}

/** The bytes of a message, which the option `keep` asks for. */
export interface KeptBytes {
  /** The message as it stood in the file or stream; or as rebuilt, if the file does not hold its bytes. */
  readonly raw: Uint8Array;
  /** The body without chunk framing. A content coding is still on, unless `isDecoded`. */
  readonly body: Uint8Array;
  /** Whether `keep` was too small for all of it. */
  readonly isCut: boolean;
  /** Where in `raw` each warning that has a place is, and the error. An offset may be past a cut. */
  readonly marks: readonly { readonly code: string; readonly offset: number }[];
}

interface CommonHead extends Place {
  /** The same for a request and for every response to it, from 1. */
  readonly exchange: number;
  /** `'1.0'` or `'1.1'`; or `'2'` or `'3'`, where a tool has written those as text. */
  readonly version: string;
  /** Given only if it is not HTTP. */
  readonly protocol?: 'RTSP' | undefined;
  /** In order. A value is bytes, one to a character. */
  readonly headers: [name: string, value: string][];
  readonly framing: BodyLength['kind'];
}

/** The start line and fields of a request. */
export interface InspectedRequestHead extends CommonHead {
  readonly type: 'request';
  readonly method: string;
  readonly target: string;
}

/** The start line and fields of a response. */
export interface InspectedResponseHead extends CommonHead {
  readonly type: 'response';
  readonly statusCode: number;
  readonly reasonPhrase: string;
}

/** The start line and fields of either kind of message. */
export type InspectedHead = InspectedRequestHead | InspectedResponseHead;

interface Outcome {
  /** The bytes of the body that the file holds, without chunk framing. */
  readonly bodySize: number;
  /** Given if the tool that saved the body has undone its Content-Encoding. */
  readonly isDecoded?: true | undefined;
  readonly trailers: [name: string, value: string][];
  readonly tolerated: readonly Tolerance[];
  /** Whether it follows a CONNECT that was not refused. */
  readonly inTunnel: boolean;
  /** How many bytes of another protocol follow it, in a file of one connection. */
  readonly opaqueSize: number;
  readonly warnings: readonly Warning[];
  readonly bytes?: KeptBytes | undefined;
}

/** What a server would make of a request's head. */
export interface RequestFacts {
  /** The host and port from the target, else from Host. */
  readonly host: string | null;
  readonly hasConflictingHost: boolean;
  /** The names of the fields that concern one connection only, in lower case. */
  readonly hopByHop: string[];
  /** The protocols that Upgrade lists. */
  readonly upgrade: string[];
  /** `null` unless the request is a sound WebSocket handshake. */
  readonly websocket: WebSocketUpgrade | null;
}

/** A request. */
export interface InspectedRequest extends InspectedRequestHead, RequestFacts, Outcome {}

/** A response. */
export interface InspectedResponse extends InspectedResponseHead, Outcome {}

/** A warning that belongs to no one message, such as one of a TLS stream in a capture. */
export interface InspectedWarning extends Place {
  readonly type: 'warning';
  readonly code: WarningCode;
  readonly message: string;
}

/** The parsers' codes, and those for input that never reaches a parser. Later releases may add some. */
export type InspectErrorCode =
  HttpErrorCode | 'EmptyInput' | 'NotHttp' | 'InvalidUtf16' | 'DamagedFile' | 'LimitExceeded';

/** What could not be read. It ends a file of one connection; in any other, the rest goes on. */
export interface InspectedError extends Place {
  readonly type: 'error';
  readonly code: InspectErrorCode;
  readonly message: string;
  /** The likely cause, and what to do about it. */
  readonly hint: string | null;
  readonly section: Section | null;
  /** The tolerance that would accept it. */
  readonly tolerance: Tolerance | null;
  /** In bytes, from 1. */
  readonly column: number | null;
  /** In bytes from the start of the file, or of its stream in a capture. */
  readonly offset: number | null;
  /** The line around the fault, one byte to a character, with credentials starred out. */
  readonly excerpt: { readonly before: string; readonly after: string } | null;
  /** The message's head, if the fault is in its body. */
  readonly head?: InspectedHead | undefined;
  /** What was tolerated or repaired before the fault, which is often its cause. */
  readonly warnings: readonly Warning[];
  readonly bytes?: KeptBytes | undefined;
}

/** What `inspect` gives. Later releases may add types. */
export type InspectedItem =
  InspectedRequest | InspectedResponse | InspectedWarning | InspectedError;

/** A message that is still being read. Its parts share one `head`. The message, or its error, follows its `end`. */
export type InspectedPart =
  | { readonly type: 'head'; readonly head: InspectedHead }
  | {
      readonly type: 'data';
      readonly head: InspectedHead;
      /** Part of the body, without chunk framing. It is yours to keep. */
      readonly data: Uint8Array;
      /** Whether the tool that saved the body has undone its Content-Encoding. */
      readonly isDecoded: boolean;
    }
  | { readonly type: 'end'; readonly head: InspectedHead };
