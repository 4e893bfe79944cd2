// Echoes bodies between the `/node` entries, which reach further into the runtime than the others.
// It prints whether each came back whole, and must then end by itself.
import { createClient } from '@x/client/node';
import { serve } from '@x/server/node';

/** @type {import('@x/server/node').ServeOptions[]} */
const HANDLERS = [
  { handler: ({ body }) => ({ body }) },
  { fetch: (request) => new Response(request.body) },
];

const results = [];
for (const handler of HANDLERS) {
  const server = await serve({ port: 0, ...handler });
  const client = createClient({ proxy: false });
  const echoed = [];
  for (const count of [1, 100_000]) {
    const body = Array.from({ length: count }, (_, index) => index).join();
    const lean = await client.request(server.url, { body });
    echoed.push((await lean.body.text()) === body);
    const standard = await client.fetch(server.url, { method: 'POST', body });
    echoed.push((await standard.text()) === body);
  }
  results.push(echoed);
  await Promise.all([client.close(), server.close()]);
}
console.log(JSON.stringify(results));
