// The dispatcher's life:
//
//   open --close()--> closing --the last exchange ends--> destroyed
//     +------------------+----------destroy()----------------^
import type { Socket } from 'node:net';
import type { Client } from '../../common.js';
import { createSocketClient } from '../socket-client.js';
import { undiciError } from './errors.js';
import { Exchange } from './exchange.js';
import { withCallbacks } from './handlers.js';
import { type Core, Facade } from './methods/facade.js';
import { type DispatcherOptions, toClientOptions } from './options.js';
import type { Dispatcher, DispatchHandler, DispatchOptions } from './types.js';
import { cancelBody } from './upload.js';

class ClientCore implements Core {
  /** undici's `WebSocket` applies no limit unless its dispatcher has these. They are its defaults. */
  readonly webSocketOptions = { maxFragments: 128 * 1024, maxPayloadSize: 128 * 1024 * 1024 };
  readonly #client: Client<Socket>;
  readonly #running = new Map<Exchange, Promise<void>>();
  #state: 'open' | 'closing' | 'destroyed' = 'open';
  #closing: Promise<void> | undefined;

  constructor(client: Client<Socket>) {
    this.#client = client;
  }

  get closed(): boolean {
    return this.#closing !== undefined;
  }

  get destroyed(): boolean {
    return this.#state === 'destroyed';
  }

  dispatch(options: DispatchOptions, given: DispatchHandler): boolean {
    const handler = withCallbacks(given);
    if (this.#state !== 'open') {
      cancelBody(options?.body);
      handler.onError?.(endedError(this.#state === 'closing' ? 'closed' : 'destroyed'));
      return false;
    }
    const exchange = new Exchange(this.#client, handler);
    const ended = exchange.run(options).finally(() => this.#running.delete(exchange));
    this.#running.set(exchange, ended);
    return true;
  }

  close(): Promise<void> {
    if (this.#state === 'open') this.#state = 'closing';
    this.#closing ??= this.#drain();
    return this.#closing;
  }

  async destroy(error: Error | null | undefined): Promise<void> {
    this.#state = 'destroyed';
    const reason = error ?? endedError('destroyed');
    // The newest first, or each request that stops would open a connection for one in the queue.
    for (const exchange of [...this.#running.keys()].reverse()) exchange.abort(reason);
    await Promise.allSettled([...this.#running.values(), this.#client.close({ timeout: 0 })]);
  }

  async #drain(): Promise<void> {
    await Promise.allSettled(this.#running.values());
    await this.#client.close({ timeout: Infinity });
    this.#state = 'destroyed';
  }
}

function endedError(how: 'closed' | 'destroyed'): Error {
  return undiciError(how, `The dispatcher has been ${how}`);
}

/** Makes a dispatcher for Node's `fetch` and for undici, with connections of its own. */
export function createDispatcher(options: DispatcherOptions | string | URL = {}): Dispatcher {
  const core = new ClientCore(createSocketClient(toClientOptions(options), 'createDispatcher'));
  return new Facade(core, (request, handler) => core.dispatch(request, handler));
}
