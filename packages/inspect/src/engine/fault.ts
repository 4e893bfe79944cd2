import type { HttpError, Section, Tolerance } from '@x/message';
import { maskSecrets } from '../credentials/secrets.js';
import type { InspectErrorCode, InspectedError, Place } from '../items.js';

/** How much of a line an excerpt gives on each side of a fault. */
const REACH = 512;

/** The particulars of a `Fault`. */
export interface FaultDetails {
  readonly place?: Place | undefined;
  /** Where it is in the file or the stream, if it is in one place. */
  readonly offset?: number | undefined;
  readonly column?: number | undefined;
  readonly excerpt?: InspectedError['excerpt'] | undefined;
  readonly section?: Section | undefined;
  readonly tolerance?: Tolerance | undefined;
  /** The likely cause, and what to do about it. */
  readonly hint?: string | undefined;
}

/** Why the input, or a part of it, cannot be read. */
export class Fault extends Error {
  readonly code: InspectErrorCode;
  readonly details: FaultDetails;

  constructor(code: InspectErrorCode, message: string, details: FaultDetails = {}) {
    super(message);
    this.code = code;
    this.details = details;
  }

  /** A parser's error, at its offset in the file or the stream. */
  static from({ code, message, section, tolerance }: HttpError, offset?: number): Fault {
    return new Fault(code, message, { offset, section, tolerance });
  }

  /** The same fault with the details that it lacks. */
  with(details: FaultDetails): Fault {
    const known = Object.entries(this.details).filter(([, value]) => value !== undefined);
    return new Fault(this.code, this.message, { ...details, ...Object.fromEntries(known) });
  }
}

/** The line of `text` around `at`, with no credentials. The lines above tell what it continues. */
export function excerptAt(text: string, at: number): InspectedError['excerpt'] {
  const start = at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1;
  // The line's end is shown only when it is the fault.
  const end = at + (/^\r?\n|^.*?(?=\r?\n|$)/s.exec(text.slice(at))?.[0].length ?? 0);
  const masked = maskSecrets(text.slice(0, end));
  return {
    before: masked.slice(Math.max(start, at - REACH), at),
    after: masked.slice(at, at + REACH),
  };
}
