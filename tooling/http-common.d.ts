// The part of Node's binding to llhttp that the fuzzer and the benchmark use. Node documents none.
declare module 'node:_http_common' {
  const onHeaders: unique symbol;
  const onHeadersComplete: unique symbol;
  const onBody: unique symbol;
  const onMessageComplete: unique symbol;

  export const methods: readonly string[];

  export class HTTPParser {
    static readonly REQUEST: number;
    static readonly RESPONSE: number;
    static readonly kLenientNone: number;
    static readonly kLenientHeaders: number;
    static readonly kLenientChunkedLength: number;
    static readonly kLenientVersion: number;
    static readonly kLenientOptionalCRBeforeLF: number;
    static readonly kLenientSpacesAfterChunkSize: number;
    // The keys of the callbacks are numbers that vary with Node's version; symbols stand for them.
    static readonly kOnHeaders: typeof onHeaders;
    static readonly kOnHeadersComplete: typeof onHeadersComplete;
    static readonly kOnBody: typeof onBody;
    static readonly kOnMessageComplete: typeof onMessageComplete;

    [onHeaders]: (fields: string[], url: string) => void;
    [onHeadersComplete]: (
      major: number,
      minor: number,
      fields: string[],
      method: number,
      url: string,
      status: number,
      reason: string,
    ) => number;
    [onBody]: (bytes: Buffer) => void;
    [onMessageComplete]: () => void;

    initialize(type: number, resource: object, maxHeadSize?: number, leniency?: number): void;
    execute(bytes: Uint8Array): number | (Error & { code: string });
    finish(): (Error & { code: string }) | undefined;
  }
}
