// Node's agent expects a socket at once. Given one later, it overruns `maxSockets`, stalls its queue
// after a failure, and misses a request's timeout and abort. This file mends those.
import { Agent, type ClientRequest, type RequestOptions } from 'node:http';
import { Socket } from 'node:net';
import { Deadline } from '@x/transport';

/** Node's callback for a new socket. */
export type Created = (error: Error | null, socket?: Socket) => void;

/** A request, as its agent sees it. */
export interface AgentRequest extends ClientRequest {
  readonly timeout?: number;
  onSocket(socket: Socket | undefined, error?: unknown): void;
}

/** The members of `http.Agent` that subclasses rely on but its types leave out. */
export interface AgentInternals {
  protocol: string | undefined;
  defaultPort: number;
  totalSocketCount: number;
  readonly options: { readonly timeout?: number };
  readonly sockets: Record<string, Socket[] | undefined>;
  readonly requests: Record<string, AgentRequest[] | undefined>;
  getName(options?: RequestOptions): string;
  addRequest(request: AgentRequest, options: RequestOptions): void;
  createSocket(request: AgentRequest, options: RequestOptions, created: Created): void;
  removeSocket(socket: Socket, options: RequestOptions): void;
}

/** The methods of `http.Agent` itself. */
export const base = Agent.prototype as unknown as AgentInternals;

/** Holds a place in the pool for a request until `open` is done, then calls `hand` with its result. */
export function awaitSocket<Opened>(
  agent: AgentInternals,
  request: AgentRequest,
  options: RequestOptions,
  {
    wait,
    open,
    hand,
  }: {
    readonly wait: RequestWait;
    open(signal: AbortSignal): Promise<Opened>;
    hand(opened: Opened): void;
  },
): void {
  const name = agent.getName(options);
  // Out of the queue, the request cannot be served or failed twice.
  const wasQueued = remove(agent.requests, name, request);
  const signal = wait.begin();
  // `agent.destroy()` reaches it in the pool.
  const placeholder = new Socket().once('close', () => wait.abort(agentDestroyed()));
  agent.sockets[name] ??= [];
  agent.sockets[name].push(placeholder);
  agent.totalSocketCount++;

  function release(): void {
    wait.end();
    remove(agent.sockets, name, placeholder);
    agent.totalSocketCount--;
  }

  open(signal).then(
    (opened) => {
      release();
      if (wasQueued) agent.requests[name] = [request, ...(agent.requests[name] ?? [])];
      hand(opened);
    },
    (error) => {
      release();
      failRequest(request, error);
      // This gives the free place to the next request in the queue.
      agent.removeSocket(placeholder, options);
    },
  );
}

/** Fails a request that has no socket. A destroyed one reports the error that it was destroyed with. */
export function failRequest(request: AgentRequest, error: unknown): void {
  request.onSocket(undefined, request.destroyed ? undefined : error);
}

/** Does for a request what its socket would, while it waits for one: it times out, and is destroyed. */
export class RequestWait {
  readonly #request: AgentRequest;
  readonly #deadline: Deadline;
  #timeout: number | undefined;
  #controller: AbortController | undefined;

  constructor(request: AgentRequest, timeout: number | undefined, onTimeout: () => void) {
    const { destroy, setTimeout } = request;
    this.#request = request;
    this.#timeout = timeout;
    this.#deadline = new Deadline(onTimeout);
    // A request with no socket emits nothing when either of these is called.
    request.destroy = (error) => {
      this.abort(error);
      return destroy.call(request, error);
    };
    request.setTimeout = (delay, callback) => {
      setTimeout.call(request, delay, callback);
      this.#timeout = delay;
      if (this.#controller) this.#deadline.set(delay || Infinity);
      return request;
    };
  }

  /** Starts the clock. The signal aborts if the request is destroyed before `end`. */
  begin(): AbortSignal {
    this.#controller = new AbortController();
    this.#deadline.set(this.#timeout || Infinity);
    if (this.#request.destroyed) this.abort(undefined);
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#controller?.abort(reason);
  }

  end(): void {
    this.#controller = undefined;
    this.#deadline.clear();
  }
}

function remove<T>(lists: Record<string, T[] | undefined>, name: string, item: T): boolean {
  const list = lists[name];
  if (!list?.includes(item)) return false;
  list.splice(list.indexOf(item), 1);
  if (list.length === 0) delete lists[name];
  return true;
}

/** The error for a request whose agent was destroyed while it waited. */
export function agentDestroyed(): Error {
  return Object.assign(new Error('The agent was destroyed'), { code: 'ECONNRESET' });
}
