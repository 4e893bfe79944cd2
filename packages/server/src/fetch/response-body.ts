// A `Response` shows even a string as a stream, which is slow to read and hides its length. Node 20
// keeps what the body was made from under a symbol. That is private, so it is tested for first, and
// where it is not found the stream is read.

/** What the Fetch standard calls a body. */
interface BodyRecord {
  readonly stream: unknown;
  readonly source: unknown;
  readonly length: number | null;
}

type Open = Record<symbol, { readonly body?: BodyRecord | null } | undefined>;

const MAX_COPY = 16 * 1024;

let stateKey: symbol | null | undefined;

function findStateKey(): symbol | null {
  // Made by a static method, because the constructor may have been replaced by a stand-in.
  const probe = Response.json('é', { statusText: 'Probe' });
  const isState = (key: symbol): boolean => {
    const body = (probe as unknown as Open)[key]?.body;
    return body?.source instanceof Uint8Array && body.length === 4 && body.stream === probe.body;
  };
  return Object.getOwnPropertySymbols(probe).find(isState) ?? null;
}

/** The whole of a body that has not been touched, or else its length, as far as they can be known. */
export function lookInto(response: Response): { whole?: string | Uint8Array; length?: number } {
  if (stateKey === undefined) stateKey = findStateKey();
  const record = stateKey && (response as unknown as Open)[stateKey]?.body;
  const stream = response.body;
  if (!record || record.stream !== stream || stream?.locked || response.bodyUsed) return {};
  const { source, length } = record;
  // Bytes are copied, because reading a clone of the response takes their memory away.
  const isShort = source instanceof Uint8Array && source.length === length && length <= MAX_COPY;
  const whole = typeof source === 'string' ? source : isShort && source.slice();
  if (whole === false) return length ? { length } : {};
  // So that it counts as used, as it would after being read.
  stream?.cancel().catch(() => {});
  return { whole };
}
