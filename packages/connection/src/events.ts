import type { MessageHeadersInit } from '@x/headers';

/** A 1xx response other than 101. It has no `end`, and another response follows it. */
export interface InterimEvent<Head> {
  readonly type: 'interim';
  readonly head: Head;
}

/** What follows a head that was sent. A string is sent as UTF-8. */
export type OutgoingBodyEvent =
  | { readonly type: 'data'; readonly data: Uint8Array | string }
  | { readonly type: 'end'; readonly trailers?: MessageHeadersInit | undefined };
