// Ends exchanges in every way, on one dispatcher and one signal, and counts what is still reachable.
import { getEventListeners, once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { createDispatcher } from '@x/client/node';

const server = createServer(({ url, socket }, response) => {
  if (url === '/cut') response.write('a', () => socket.destroy());
  else if (url === '/stall') response.write('a');
  else response.end('ok');
});
await once(server.listen(0, '127.0.0.1').unref(), 'listening');
server.on('connection', (socket) => socket.unref());
const origin = `http://127.0.0.1:${server.address().port}`;
const dispatcher = createDispatcher({ proxy: false });
const { signal } = new AbortController();
const references = [];

async function exchange(path, use) {
  const opaque = {};
  references.push(new WeakRef(opaque));
  const { body } = await dispatcher.request({ origin, path, method: 'GET', signal, opaque });
  await use(body);
}

for (let round = 0; round < 30; round++) {
  await exchange('/', (body) => body.text());
  await exchange('/', () => {});
  await exchange('/cut', (body) => body.text().catch(() => {}));
  await exchange('/stall', (body) => body.destroy());
}
const countKept = () => references.filter((reference) => reference.deref()).length;
for (let turn = 0; turn < 20 && countKept() > 0; turn++) {
  await setImmediate();
  globalThis.gc();
}
const listeners = getEventListeners(signal, 'abort').length;
console.log(JSON.stringify({ made: references.length, kept: countKept(), listeners }));
