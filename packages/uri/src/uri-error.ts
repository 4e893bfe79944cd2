/** Why a URI, a request target or percent-encoded text was refused. */
export type UriErrorCode =
  | 'InvalidScheme'
  | 'InvalidUserinfo'
  | 'InvalidHost'
  | 'InvalidPort'
  | 'InvalidPath'
  | 'InvalidQuery'
  | 'InvalidFragment'
  | 'InvalidPercentEncoding'
  | 'InvalidRequestTarget'
  | 'NotValidText'
  | 'RelativeUri'
  | 'UnsupportedUrl';

const BRAND = Symbol.for('h1kit.UriError');

/** Bad input. The message never quotes it, since a URI can hold a password or a token. */
export class UriError extends Error {
  // `instanceof` holds for the errors of every copy of this package. This is what `brandError` of
  // @x/headers does, which this package stands below.
  static {
    Object.defineProperty(UriError.prototype, BRAND, { value: true });
    Object.defineProperty(UriError, Symbol.hasInstance, {
      value(this: typeof UriError, value: unknown): boolean {
        if (this === UriError) return typeof value === 'object' && value !== null && BRAND in value;
        return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
      },
    });
  }

  override readonly name = 'UriError';
  /** What was wrong. */
  readonly code: UriErrorCode;
  /** Where it was wrong, as an index into the string. */
  readonly offset: number;

  constructor(code: UriErrorCode, message: string, offset = 0) {
    super(message);
    this.code = code;
    this.offset = offset;
  }
}
