// The answer of `h1 serve`. Its shape is public: members may be added, but never changed or removed.
import { type InspectedRequest, requestFacts } from '@x/inspect';
import type { MessageHeaders } from '@x/message';
import type { Head } from '@x/server-head';

/** What is known of a message once its body has been read. */
export interface BodySummary {
  /** Bytes of the body, without chunk framing and before any coding is undone. */
  readonly size: number;
  readonly trailers: MessageHeaders;
}

/** A request as `h1 inspect` gives it, less what only a file has. */
export function describeRequest(
  head: Head,
  body: BodySummary,
): Omit<InspectedRequest, 'line' | 'exchange' | 'inTunnel' | 'opaqueSize' | 'warnings'> {
  const headers = head.allHeaders();
  const unchunked = headers.has('content-length') ? 'fixed' : 'none';
  return {
    type: 'request',
    method: head.method,
    target: head.rawTarget,
    version: head.version,
    headers: [...headers],
    framing: head.bodyLength === undefined ? 'chunked' : unchunked,
    bodySize: body.size,
    trailers: [...body.trailers],
    tolerated: head.tolerated,
    ...requestFacts(head),
  };
}
