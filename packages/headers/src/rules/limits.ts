/** How much a parser accepts. Sizes are in bytes, line ends included. `Infinity` lifts a limit. */
export interface Limits {
  /** The request or status line, with any blank lines before it. Default: 16 KiB. */
  readonly maxStartLineSize?: number | undefined;
  /** One field, folds included. Default: 32 KiB. */
  readonly maxHeaderLineSize?: number | undefined;
  /** Fields in one header or trailer section. Default: 256. */
  readonly maxHeaderCount?: number | undefined;
  /** One header or trailer section. Default: 128 KiB. */
  readonly maxHeadersSize?: number | undefined;
  /**
   * One chunk size line. All the chunk extensions of a message may take this much too, plus a
   * sixteenth of the data before them. Default: 4 KiB.
   */
  readonly maxChunkLineSize?: number | undefined;
  /** One message as it is on the wire. Default: 64 MiB if it is held whole, else none. */
  readonly maxMessageSize?: number | undefined;
}

/** Limits with none left out. */
export type AllLimits = { readonly [Name in keyof Limits]-?: number };

/** The limits of a parser that streams. */
export const STREAMING_LIMITS: AllLimits = {
  maxStartLineSize: 16 * 1024,
  maxHeaderLineSize: 32 * 1024,
  maxHeaderCount: 256,
  maxHeadersSize: 128 * 1024,
  maxChunkLineSize: 4 * 1024,
  maxMessageSize: Infinity,
};

/** The most that is held in memory as one message or one decoded body, by default. */
export const MAX_HELD_SIZE: number = 64 * 1024 * 1024;

/** The limits of a parser whose messages are held whole. */
export const HELD_LIMITS: AllLimits = { ...STREAMING_LIMITS, maxMessageSize: MAX_HELD_SIZE };

/** Throws unless a limit is a whole number or `Infinity`: NaN would lift it silently. */
export function checkLimit(name: string, value: number): number {
  if (value === Infinity || (Number.isInteger(value) && value >= 0)) return value;
  throw new RangeError(`${name} must be a whole number from 0 up, or Infinity`);
}

/** Checks the `limits` option and fills its gaps. */
export function resolveLimits(given: Limits | undefined | null, defaults: AllLimits): AllLimits {
  if (given === undefined || given === null) return defaults;
  const limits = { ...defaults };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(defaults, name)) {
      throw new TypeError(`Unknown limit "${name}"; use one of ${Object.keys(limits).join(', ')}`);
    }
    if (value !== undefined) limits[name as keyof Limits] = checkLimit(name, value);
  }
  return limits;
}
