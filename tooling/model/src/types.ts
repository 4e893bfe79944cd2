// A script says what each party will do, a log says what happened, and the judge compares them.
//
//   caller -> client -> relay -> server -> handler      the upload
//   caller <- client <- relay <- server <- handler      the download

/** The way that a body travels. */
export type Direction = 'upload' | 'download';

/** A wait: none, a few microtasks, a turn of the event loop, or milliseconds. */
export type Pause = 'none' | 'microtasks' | 'turn' | number;

/** Bytes go in pieces of these sizes with these pauses between. Both lists repeat. */
export interface Rhythm {
  readonly sizes: readonly number[];
  readonly pauses: readonly Pause[];
}

/** One body, from its sender through the relay to its reader. */
export interface BodyPlan {
  readonly size: number;
  readonly form: 'bytes' | 'iterable' | 'stream';
  /** Whether the sender sets Content-Length. */
  readonly declared: boolean;
  readonly gzip: boolean;
  readonly sending: Rhythm;
  /** How the relay frames the body again, and splits what it writes. */
  readonly framing: 'same' | 'chunked' | 'close';
  readonly chunkSize: number;
  readonly relaying: Rhythm;
  readonly reading: 'whole' | 'pieces' | 'cancel' | 'never';
  /** The reader waits for the first of these before it starts, and for the rest between pieces. */
  readonly readingPauses: readonly Pause[];
  /** Whether the reader transfers the buffer of everything that it is given. */
  readonly transfers: boolean;
}

/** What goes wrong on purpose. A number `at` counts the body's bytes that pass first. */
export type Mishap =
  | { readonly kind: 'none' | 'handler throws' | 'used upload' }
  | { readonly kind: 'source fails'; readonly direction: Direction; readonly at: number }
  | {
      readonly kind: 'cut';
      readonly direction: Direction;
      readonly how: 'half-close' | 'reset';
      readonly at: 'head' | number | 'end';
      readonly after: Pause;
    }
  | {
      readonly kind: 'abort';
      readonly when: 'before' | 'soon' | 'handler' | 'download';
      readonly after: Pause;
      /** Gives `fetch` the signal inside a `Request`, and collects garbage before the abort. */
      readonly collects: boolean;
    };

/** One request and its response. */
export interface Exchange {
  readonly id: string;
  readonly call: 'request' | 'fetch';
  readonly method: 'GET' | 'POST' | 'PUT';
  readonly headers: Readonly<Record<string, string>>;
  readonly upload: BodyPlan;
  /** An early answer does not wait for the upload. An echo is the upload, sent back as it comes. */
  readonly answer: 'after upload' | 'early' | 'echo';
  readonly entersContext: 'run' | 'enterWith';
  readonly status: number;
  readonly download: BodyPlan;
  readonly mishap: Mishap;
}

/** One server, one client, and lanes of exchanges. Lanes run at once, and each runs in order. */
export interface Script {
  readonly seed: number;
  readonly transport: 'tcp' | 'tls' | 'streams';
  readonly relayed: boolean;
  readonly handler: 'lean' | 'fetch';
  readonly maxConnections: number;
  readonly lanes: readonly (readonly Exchange[])[];
  /** How long a relayed pair of streams takes over each write. */
  readonly writePause: Pause;
}

/** What a reader got. It has `left` if it stopped, or never began, by its own choice. */
export interface Receipt {
  size: number;
  outcome: 'reading' | 'ended' | 'failed' | 'left';
  error?: unknown;
}

/** What the relay has written of one message. */
export interface Passage {
  hasHead: boolean;
  size: number;
  isWhole: boolean;
  /** Set once a reset may have overtaken bytes, which then were never received. */
  mayBeLost: boolean;
}

/** What happened in one exchange. The lists grow when the client tries a request again. */
export interface Log {
  readonly exchange: Exchange;
  readonly controller: AbortController;
  readonly passages: Record<Direction, Passage[]>;
  readonly uploads: Receipt[];
  /** The status and body of the handler's answer, if the caller got that. */
  status?: number;
  download?: Receipt;
  /** Why the caller did not get it: a rejection, or the status of the server's own answer. */
  failure?: unknown;
}

/** One end of a connection, as the relay holds it. Writing to a peer that has gone does nothing. */
export interface End {
  readonly pieces: AsyncIterable<Uint8Array>;
  write(bytes: Uint8Array): Promise<unknown>;
  halfClose(): void;
  reset(): void;
}
