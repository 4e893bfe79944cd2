// The server's user: answers each request as its exchange says.
import { PlannedError, receive, sourceOf } from './bodies.js';
import { abortCall } from './caller.js';
import { aborted } from './pace.js';
import { context } from './stage.js';

/** @import { IncomingBody, ServerOptions } from '@x/server' */
/** @import { Stage } from './stage.js' */
/** @import { Log, Receipt } from './types.js' */

/**
 * @typedef {object} Answer
 * @property {number} status
 * @property {Record<string, string>} headers
 * @property {Uint8Array | AsyncIterable<Uint8Array> | null} body
 */

/**
 * The options of a server that plays its part.
 * @param {Stage} stage
 * @returns {ServerOptions<unknown>}
 */
export function serverOptionsOf(stage) {
  /** @type {ServerOptions<unknown>} */
  const common = {
    onError(error) {
      if (!(error instanceof PlannedError)) stage.report('crash', `onError got ${error}`);
    },
  };
  if (stage.script.handler === 'lean') {
    return {
      ...common,
      handler: (request) =>
        handle(stage, request.head.allHeaders().get('x-exchange'), request.body, request),
    };
  }
  return {
    ...common,
    fetch(request) {
      const answer = handle(stage, request.headers.get('x-exchange'), request, request);
      return answer instanceof Promise ? answer.then(toResponse) : toResponse(answer);
    },
  };
}

/** @param {Answer} answer */
function toResponse({ body, ...init }) {
  return new Response(/** @type {BodyInit | null} */ (body), init);
}

/**
 * @param {Stage} stage
 * @param {string | null | undefined} id
 * @param {IncomingBody | Request} source
 * @param {{ signal: AbortSignal }} request
 */
function handle(stage, id, source, request) {
  const log = stage.logs.get(id);
  if (!log) throw new Error(`Nobody sent the request ${id}`);
  const name = `handler ${id}`;
  stage.expectContext(name, undefined);
  stage.watch(name, { request, body: 'arrayBuffer' in source ? null : source });
  const act = () => answerTo(stage, log, source, request);
  if (log.exchange.entersContext === 'run') return context.run(name, act);
  context.enterWith(name);
  return act();
}

/**
 * Early answers come without a promise, since the server has a path of its own for those.
 * @param {Stage} stage
 * @param {Log} log
 * @param {IncomingBody | Request} source
 * @param {{ signal: AbortSignal }} request
 * @returns {Answer | Promise<Answer>}
 */
function answerTo(stage, log, source, request) {
  const { exchange } = log;
  const { id, status, mishap } = exchange;
  const abortsAt = mishap.kind === 'abort' ? mishap.when : undefined;
  const clientLeft = () => stage.track(`the signal of handler ${id}`, aborted(request.signal));
  /** @type {Receipt} */
  const receipt = { size: 0, outcome: exchange.answer === 'echo' ? 'left' : 'reading' };
  log.uploads.push(receipt);

  function answer() {
    if (mishap.kind === 'handler throws') throw new PlannedError(`handler ${id}`);
    const { headers, body } =
      exchange.answer === 'echo'
        ? { headers: {}, body: 'arrayBuffer' in source ? source.body : source }
        : sourceOf(stage, exchange, 'download', {
            stores: [`handler ${id}`, undefined],
            stall: abortsAt === 'download' ? clientLeft : undefined,
          });
    return { status, headers: { ...headers, 'X-Exchange': id }, body };
  }

  if (exchange.answer === 'echo') return answer();
  const reading = receive(stage, exchange, 'upload', source, receipt);
  stage.track(`the reader of upload ${id}`, reading);
  if (exchange.answer === 'early') return answer();
  return reading.then(async () => {
    if (receipt.outcome === 'failed') throw receipt.error;
    if (abortsAt === 'handler') await Promise.all([clientLeft(), abortCall(log)]);
    return answer();
  });
}
