// The client's user: makes one call as its exchange says.
import { receive, sourceOf } from './bodies.js';
import { wait } from './pace.js';
import { outside } from './stage.js';

/** @import { Client } from '@x/client' */
/** @import { Stage } from './stage.js' */
/** @import { Log } from './types.js' */

/** Every call that is not to be aborted gets this, as with a program's signal for shutting down. */
export const LONG_LIVED = new AbortController().signal;

/**
 * Aborts the call after the pause that its mishap names.
 * @param {Log} log
 */
export async function abortCall({ exchange: { id, mishap }, controller }) {
  if (mishap.kind !== 'abort') return;
  await wait(mishap.after);
  if (mishap.collects) {
    await wait('turn');
    globalThis.gc?.();
  }
  outside(() => controller.abort(`the reason of ${id}`));
}

/**
 * Sends the request and reads the response. It runs in the context named `caller ID`.
 * @param {Stage} stage
 * @param {Client<unknown>} client
 * @param {string} url
 * @param {Log} log
 */
export async function call(stage, client, url, log) {
  const { exchange } = log;
  const { id, mishap } = exchange;
  const abortsAt = mishap.kind === 'abort' ? mishap.when : undefined;
  const options = await optionsOf(stage, log);
  if (abortsAt === 'before') await abortCall(log);
  if (abortsAt === 'soon') stage.track(`the abort of ${id}`, abortCall(log));

  let response;
  try {
    response = await send(client, url, log, options);
  } catch (error) {
    log.failure = error;
    return;
  }
  const { status, headers, source } = response;
  stage.watch(`caller ${id}`, { response: source, headers });
  const answered = headers.get('x-exchange') ?? undefined;
  if (answered !== id) {
    if (answered) stage.report('mix-up', `caller ${id} got the response to ${answered}`);
    log.failure = `status ${status}`;
    await source.text().catch(() => {});
    return;
  }

  log.status = status;
  log.download = { size: 0, outcome: 'reading' };
  if (abortsAt === 'download') {
    // The Fetch standard errors the stream at once, whether or not it is being read.
    const reader = 'arrayBuffer' in source ? source.body?.getReader() : undefined;
    await Promise.all([abortCall(log), reader?.closed.catch(() => {})]);
    reader?.releaseLock();
  }
  await receive(stage, exchange, 'download', source, log.download);
}

/**
 * @param {Stage} stage
 * @param {Log} log
 */
async function optionsOf(stage, { exchange, controller }) {
  const { id, method, headers, mishap } = exchange;
  const signal = mishap.kind === 'abort' ? controller.signal : LONG_LIVED;
  if (method === 'GET') return { method, headers, signal };
  const source = sourceOf(stage, exchange, 'upload', { stores: [`caller ${id}`] });
  if (mishap.kind === 'used upload') {
    // A spent generator looks like an empty one, so only a stream can be refused.
    const body = new Blob(['used']).stream();
    for await (const _piece of body);
    return { method, headers, signal, body };
  }
  stage.watch(`caller ${id}`, { upload: source.body });
  return { method, headers: { ...headers, ...source.headers }, signal, body: source.body };
}

/**
 * @param {Client<unknown>} client
 * @param {string} url
 * @param {Log} log
 * @param {Awaited<ReturnType<typeof optionsOf>>} options
 */
async function send(client, url, { exchange: { call, mishap } }, options) {
  if (call === 'request') {
    const { head, body } = await client.request(url, options);
    return { status: head.statusCode, headers: head.headers, source: body };
  }
  const { signal, ...init } = /** @type {RequestInit} */ (options);
  const source = await (mishap.kind === 'abort' && mishap.collects
    ? client.fetch(new Request(url, { signal }), init)
    : client.fetch(url, { ...init, signal }));
  return { status: source.status, headers: source.headers, source };
}
