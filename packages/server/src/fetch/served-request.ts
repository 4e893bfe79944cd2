// The `Request` that a Fetch handler gets. On Node, giving a `Request` a signal to follow costs as
// much as the rest of the exchange, and few handlers look at it. So `signal` is made when asked for.
import type { Served } from '../exchange/served.js';

type RequestClass = typeof Request;
type Maker = (
  input: string | Request,
  init: RequestInit | undefined,
  exchange: Served<unknown>,
) => Request;

let make: Maker | undefined;

/**
 * `new Request(request)` and `fetch(request)` follow the signal that `request` was born with, which
 * has no controller that we can reach. This makes it look aborted to them. Nobody else sees it.
 */
function abortFollowers(Base: RequestClass, request: Request, reason: unknown): void {
  const inborn: AbortSignal = Reflect.get(Base.prototype, 'signal', request);
  Object.defineProperties(inborn, { aborted: { value: true }, reason: { value: reason } });
  inborn.dispatchEvent(new Event('abort'));
}

function canAbortFollowers(Base: RequestClass): boolean {
  try {
    const request = new Base('http://localhost/');
    const before = new Base(request);
    abortFollowers(Base, request, 'probe');
    return [before, new Base(request)].every(({ signal }) => signal.reason === 'probe');
  } catch {
    return false;
  }
}

function createMaker(Base: RequestClass): Maker {
  const isLazy = canAbortFollowers(Base);

  class ServedRequest extends Base {
    readonly #exchange: Served<unknown>;

    constructor(input: string | Request, init: RequestInit | undefined, exchange: Served<unknown>) {
      super(input, isLazy ? init : { ...init, signal: exchange.signal });
      this.#exchange = exchange;
      // This also keeps the request alive, as it must be for its signal to follow another.
      exchange.whenAborted((reason) => isLazy && abortFollowers(Base, this, reason));
    }

    override get signal(): AbortSignal {
      // Some runtimes read it while the request is being made.
      return #exchange in this ? this.#exchange.signal : super.signal;
    }

    override clone(): Request {
      return new ServedRequest(super.clone(), { signal: null }, this.#exchange);
    }

    override json(): Promise<unknown> {
      return this.#parse(() => super.json());
    }

    override formData(): Promise<FormData> {
      return this.#parse(() => super.formData());
    }

    /** A body that was there to be read, and does not parse, is the client's fault. */
    async #parse<Value>(read: () => Promise<Value>): Promise<Value> {
      const wasUsable = !this.bodyUsed && !this.body?.locked;
      try {
        return await read();
      } catch (error) {
        if (wasUsable && !this.#exchange.body.isCancelled) this.#exchange.blameBody(error);
        throw error;
      }
    }
  }

  Object.defineProperty(ServedRequest.prototype, 'constructor', { get: () => globalThis.Request });
  return (input, init, exchange) => new ServedRequest(input, init, exchange);
}

/** Makes the `Request` for an exchange. Throws if the URL is not one that Fetch accepts. */
export function makeRequest(url: string, exchange: Served<unknown>): Request {
  const { head } = exchange;
  const { method } = head;
  let init: (RequestInit & { duplex?: 'half' }) | undefined;
  if (head.hasBody && !/^(?:GET|HEAD)$/i.test(method)) {
    init = { method, body: exchange.body.toStream(), duplex: 'half' };
  } else if (method !== 'GET') {
    init = { method };
  }
  make ??= createMaker(Request);
  const request = make(url, init, exchange);
  // Given in `init`, they would be copied twice.
  const { headers } = request;
  head.allHeaders().forEach((value, name) => {
    headers.append(name, value);
  });
  return request;
}
