// Fetches the URLs of a plan from faults.test.ts, and prints what became of each.
import { getEventListeners, once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { createClient as onStreams } from '@x/client';
import { createClient as onSockets } from '@x/client/node';
import { streamsOf } from './socket-streams.js';

const plan = JSON.parse(process.argv[2]);
const { signal } = new AbortController();
const client =
  plan.kind === 'sockets' ? onSockets(plan.options) : onStreams({ ...plan.options, connect: open });

async function open({ host, port }) {
  const socket = connect({ host, port, noDelay: true });
  await once(socket, 'connect');
  return streamsOf(socket);
}

async function* upload() {
  for (;;) yield plan.upload === 'endless' ? new Uint8Array(65536) : await pause(1, 'x');
}

async function outcomeOf(url) {
  const init = plan.upload ? { method: 'POST', body: upload() } : {};
  const response = await client.fetch(url, { ...init, signal });
  if (plan.drop) return response.status;
  let size = 0;
  for await (const piece of response.body) {
    // A decoder that ran ahead of its reader would fill the memory now.
    if (size === 0 && plan.dawdle) await pause(plan.dawdle);
    size += piece.length;
  }
  return size;
}

const askHealthy = async () => (await client.fetch(plan.healthy)).text();
const collector = plan.drop ? setInterval(globalThis.gc, 20) : undefined;
const pending = plan.urls.map((url) => outcomeOf(url).catch((error) => error.code ?? `${error}`));
const during = await askHealthy();
const outcomes = await Promise.all(pending);
const healthy = [during, await askHealthy()];
if (!plan.leaveOpen) await client.close({ timeout: Infinity });
clearInterval(collector);
const listeners = getEventListeners(signal, 'abort').length;
const peakMemory = process.resourceUsage().maxRSS * 1024;
process.stdout.write(JSON.stringify({ outcomes, healthy, listeners, peakMemory }));
