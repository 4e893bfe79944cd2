import { call } from './caller.js';
import { judge } from './judge.js';
import { context, outside, Stage } from './stage.js';
import { startNetwork } from './transports.js';

/** @import { Client } from '@x/client' */
/** @import { Network } from './transports.js' */
/** @import { Script } from './types.js' */

/**
 * @typedef {object} PlayOptions
 * @property {number} patience How many milliseconds a script may take before it has hung.
 * @property {(client: Client<unknown>) => Client<unknown>} [spoil] Adds a fault, to test the model.
 */

/**
 * Plays a script to its end. The stage that it gives holds the problems and the logs.
 * @param {Script} script
 * @param {PlayOptions} options
 */
export async function play(script, { patience, spoil = (client) => client }) {
  const stage = new Stage(script);
  const network = await outside(() => startNetwork(stage));
  let timer;
  const hasHung = await Promise.race([
    perform(stage, { ...network, client: spoil(network.client) }),
    new Promise((resolve) => (timer = setTimeout(resolve, patience, true))),
  ]);
  clearTimeout(timer);
  if (hasHung) {
    stage.report('hang', `these never settled: ${stage.unfinished.join(', ')}`);
    network.client.close({ timeout: 1 });
    network.closeServer(1);
  } else {
    for (const log of stage.logs.values()) judge(stage, log);
  }
  return stage;
}

/**
 * Nothing is closed by force: the client closes as soon as its callers are done, and all else must
 * follow from that.
 * @param {Stage} stage
 * @param {Network} network
 */
async function perform(stage, { client, url, closeServer }) {
  const logs = [...stage.logs.values()];
  await Promise.all(
    stage.script.lanes.map(async (lane) => {
      for (const log of logs.filter(({ exchange }) => lane.includes(exchange))) {
        const name = `caller ${log.exchange.id}`;
        await stage.track(name, context.run(name, call, stage, client, url, log));
      }
    }),
  );
  await stage.track('client.close()', client.close({ timeout: Infinity }));
  await stage.settled(/^the connection|^the reader/);
  await stage.track('server.close()', closeServer(Infinity));
  await stage.settled(/./);
}
