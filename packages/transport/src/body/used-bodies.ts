// A stream that has been read gives nothing more, and would be sent as an empty body.

/** Node's web streams say here whether they have been read. */
const DISTURBED: unique symbol = Symbol.for('nodejs.stream.disturbed');

/** A generator does not say whether it has run, so those that were taken here are remembered. */
const takenGenerators = new WeakSet<object>();

interface Marks {
  readonly [DISTURBED]?: boolean;
  readonly [Symbol.toStringTag]?: string;
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  readonly destroyed?: boolean;
}

function isDisturbed(stream: ReadableStream & Marks): boolean {
  const isKnown = stream[DISTURBED];
  if (isKnown !== undefined) return isKnown;
  try {
    // The only test that the standard offers.
    new Response(stream);
    return false;
  } catch {
    return true;
  }
}

function isUsed(body: object & Marks): boolean {
  if (body instanceof ReadableStream) return body.locked || isDisturbed(body);
  // A Node stream that is open may have had its first bytes looked at and put back.
  if (body.readableDidRead) return body.readableEnded === true || body.destroyed === true;
  return takenGenerators.has(body);
}

/** Throws if a streamed body has been read before. */
export function refuseIfUsed(body: object): void {
  if (isUsed(body)) throw new TypeError('The body has been read already, or is being read');
}

/** Notes that a body is being read or cancelled. */
export function noteUse(body: object & Marks): void {
  if (body[Symbol.toStringTag] === 'AsyncGenerator') takenGenerators.add(body);
}
