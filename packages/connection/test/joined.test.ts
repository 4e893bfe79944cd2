import { runs, textOf } from '@x/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ClientConnection, ServerConnection } from '../src/index.js';
import { data, END, fixed, interim, request, response, send, states } from './wire.js';

const body = fc.record({
  pieces: fc.array(fc.oneof(fc.string(), fc.constant('0\r\n\r\nGET / HTTP/1.1\r\n\r\n'))),
  isSized: fc.boolean(),
});
const exchange = fc.record({
  method: fc.constantFrom('GET', 'HEAD', 'POST', 'DELETE'),
  status: fc.constantFrom(200, 204, 304, 404),
  hasHints: fc.boolean(),
  up: body,
  down: body,
});

const lengthOf = ({ pieces, isSized }) =>
  isSized ? fixed(pieces.join('').length) : { kind: 'chunked' };
const downOf = ({ method, status, down }) =>
  method === 'HEAD' || status === 204 || status === 304 ? [] : down.pieces;

/** Delivers wire text through one buffer, which is wiped after each use. */
function deliver(wire, connection, size, onMessage) {
  const buffer = Buffer.alloc(size);
  let message;
  for (let at = 0; at < wire.length; at += size) {
    connection.feed(buffer.subarray(0, buffer.write(wire.slice(at, at + size), 'latin1')));
    for (let event = connection.next(); event; event = connection.next()) {
      if (event.type === 'head') message = [event.head.method ?? event.head.statusCode, ''];
      if (event.type === 'data') message[1] += textOf(event.data);
      if (event.type === 'end') onMessage(message);
    }
    buffer.fill(0);
  }
}

test('pipelined exchanges between a client and a server arrive as they were sent', () => {
  const size = fc.integer({ min: 1, max: 300 });
  const property = fc.property(fc.array(exchange, { minLength: 1 }), size, (exchanges, size) => {
    const [client, server] = [new ClientConnection(), new ServerConnection()];
    const [requests, responses] = [[], []];
    let [there, back] = ['', ''];
    for (const { method, up } of exchanges) {
      const head = request(method, {}, { bodyLength: lengthOf(up) });
      there += send(client, head, ...up.pieces.map((piece) => data(piece)), END);
    }
    deliver(there, server, size, (message) => {
      const plan = exchanges[requests.push(message) - 1];
      if (plan.hasHints) back += send(server, interim(103));
      const head = response(plan.status, {}, lengthOf(plan.down));
      back += send(server, head, ...downOf(plan).map(data), END);
    });
    deliver(back, client, size, (message) => responses.push(message));

    expect(requests).toEqual(exchanges.map(({ method, up }) => [method, up.pieces.join('')]));
    expect(responses).toEqual(exchanges.map((plan) => [plan.status, downOf(plan).join('')]));
    expect([states(client), states(server)]).toEqual(['idle/waiting', 'waiting/idle']);
  });
  fc.assert(property, { seed: 9112, numRuns: runs(60, 300) });
});
