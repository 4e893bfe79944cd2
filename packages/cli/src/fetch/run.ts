import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import {
  type Client,
  type ClientResponse,
  createClient,
  type NodeClientOptions,
} from '@x/client/node';
import { MessageHeaders } from '@x/headers';
import type { ResponseHead } from '@x/message';
import { decodeStream } from '@x/message/coding';
import { zlibDecoders } from '@x/message/coding/node';
import { CommandError, EXIT_FAILED, EXIT_OK } from '../exit.js';
import type { Output, Terminal } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { clientOptionsOf } from './client-options.js';
import { Destination } from './destination.js';
import { explain } from './failure.js';
import { firstHop, type Hop, isRedirect, nextHop, requestOf } from './hop.js';
import type { FetchOptions } from './options.js';
import { WireLog } from './wire-log.js';

/** What all the hops of one run share. */
interface Run {
  readonly options: FetchOptions;
  readonly clientOptions: NodeClientOptions;
  readonly destination: Destination;
  readonly err: Output;
  readonly signal: AbortSignal;
}

/** Runs `h1 fetch`, and gives its exit code. */
export async function fetchUrl(
  target: string,
  options: FetchOptions,
  { out, err }: Terminal,
): Promise<number> {
  const { maxTime } = options;
  const controller = new AbortController();
  const { signal } = controller;
  // Each open file listens to it.
  setMaxListeners(Infinity, signal);
  const giveUp = (): void =>
    controller.abort(new CommandError(`Gave up after ${maxTime} s (--max-time)`, EXIT_FAILED));
  const timer = maxTime ? setTimeout(giveUp, maxTime * 1000) : undefined;
  try {
    const clientOptions = await clientOptionsOf(options, signal);
    const destination = new Destination(options.output, out);
    const run = { options, clientOptions, destination, err, signal };
    let hop: Hop | undefined = await firstHop(target, options, signal);
    while (hop !== undefined) hop = await exchange(hop, run);
    return EXIT_OK;
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(timer);
    // A pipe that was not read to its end would keep the process alive.
    controller.abort();
  }
}

/**
 * Sends one request, and gives the next if there is one. Each has a client of its own, so that the
 * wire log never mixes the body of a redirect, or a retry, with the next head.
 */
async function exchange(hop: Hop, run: Run): Promise<Hop | undefined> {
  const { options, destination, signal } = run;
  const log = options.verbose ? new WireLog(run.err) : undefined;
  let client: Client<Socket> | undefined;
  let response: ClientResponse<Socket> | undefined;
  try {
    client = createClient({ ...run.clientOptions, onWire: log && ((piece) => log.add(piece)) });
    const interim: ResponseHead[] = [];
    const onInterim = (head: ResponseHead): void => void interim.push(head);
    response = await client.request(hop.url, { ...requestOf(hop, options), signal, onInterim });
    response.socket?.destroy();
    const { head } = response;
    if (options.include) for (const each of [...interim, head]) await destination.writeHead(each);
    if (options.location && isRedirect(head)) return nextHop(hop, head);
    if (options.fail && head.statusCode >= 400) {
      const status = `${head.statusCode} ${head.reasonPhrase}`.trim();
      throw new CommandError(`${hop.url.host} answered ${status}`, EXIT_FAILED);
    }
    await destination.writeBody(contentOf(response, run));
    // A server may answer with success while it is still reading the upload.
    await client.close({ timeout: Infinity });
    signal.throwIfAborted();
    if (hop.upload?.isRead === false && head.statusCode < 300) {
      run.err.note(
        `${run.err.paint('yellow', 'warning')}: ${hop.url.host} answered, but did not take the whole body\n`,
      );
    }
    return undefined;
  } catch (error) {
    throw explain(error, hop.url.host, options);
  } finally {
    await client?.close({ timeout: 0 });
    log?.end(response?.body.trailers);
  }
}

function contentOf(
  { head, body }: ClientResponse<unknown>,
  { options, clientOptions, destination, err }: Run,
): AsyncIterable<Uint8Array> {
  const { bodyLength } = head;
  const total = bodyLength.kind === 'fixed' ? bodyLength.length : undefined;
  // A 304, or an answer to HEAD, names codings that were never applied.
  if (bodyLength.kind === 'none' || total === 0) return body;
  const codings = new MessageHeaders(head.headers);
  if (!options.compressed) codings.delete('content-encoding');
  const hasProgress = err.canRedraw && !destination.isTerminal;
  const source = hasProgress ? withProgress(body, total, err) : body;
  const { alsoTolerate } = clientOptions;
  return decodeStream(codings, source, { decoders: zlibDecoders, maxSize: Infinity, alsoTolerate });
}
