import type { Served } from '../../exchange/served.js';
import { makeRequest } from '../../fetch/served-request.js';
import { copyHeaders, standIn } from './stand-in.js';

const NativeRequest = globalThis.Request;

/** A `Request` that makes a real one only if something needs it. */
export class LightRequest {
  readonly #url: string;
  readonly #exchange: Served<unknown>;
  /** Once someone has asked for them, these are the ones that count. */
  #headers: Headers | undefined;
  #real: Request | undefined;

  static {
    standIn(LightRequest, NativeRequest, (light) => light.#toReal());
  }

  /** The URL must be in its normal form. */
  constructor(url: string, exchange: Served<unknown>) {
    this.#url = url;
    this.#exchange = exchange;
  }

  /** The real `Request` for a light one, which the runtime would refuse; anything else as it is. */
  static unwrap<Input>(input: Input): Input | Request {
    const isLight = typeof input === 'object' && input !== null && #real in input;
    return isLight ? (input as LightRequest).#toReal() : input;
  }

  get url(): string {
    return this.#url;
  }

  get method(): string {
    return this.#exchange.head.method;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  get headers(): Headers {
    this.#headers ??= this.#exchange.head.allHeaders().toFetch();
    return this.#headers;
  }

  #toReal(): Request {
    this.#real ??= makeRequest(this.#url, this.#exchange);
    copyHeaders(this.#headers, this.#real.headers);
    return this.#real;
  }
}
