// Uses every main entry with nothing but web standards, and reports what came of it.
import { createClient } from '@x/client';
import { ClientConnection, ServerConnection } from '@x/connection';
import { HeadersParser, HttpError } from '@x/headers';
import { scannerName } from '@x/headers/scanner';
import { inspect } from '@x/inspect';
import { createRequestStream, HttpRequest, HttpResponse, readRequests } from '@x/message';
import { decodeBody, decodeText } from '@x/message/coding';
import { HTTPParser } from '@x/parser-compat';
import { openTunnel } from '@x/proxy';
import { serveConnection } from '@x/server';
import { Head } from '@x/server-head';
import { Uri } from '@x/uri';

/** @import { Client } from '@x/client' */
/** @import { ServerOptions, StreamPair } from '@x/server' */

/** @param {string} text */
const bytes = (text) => new TextEncoder().encode(text);
/** @param {Uint8Array} [data] */
const text = (data) => new TextDecoder().decode(data);

const CHUNKED =
  'POST /a HTTP/1.1\r\nHost: h\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\nSum: 1\r\n\r\n';

/** The two ends of a connection in memory. */
function streamPairs() {
  const [up, down] = [new TransformStream(), new TransformStream()];
  return [
    { readable: down.readable, writable: up.writable },
    { readable: up.readable, writable: down.writable },
  ];
}

/**
 * @param {CompressionFormat} format
 * @param {string} content
 */
function compress(format, content) {
  return new Response(new Blob([content]).stream().pipeThrough(new CompressionStream(format)))
    .arrayBuffer()
    .then((buffer) => new Uint8Array(buffer));
}

/** @param {() => unknown} action */
async function refusal(action) {
  try {
    await action();
    return 'accepted';
  } catch (error) {
    return error instanceof HttpError ? error.code : String(error);
  }
}

/**
 * Lends a client whose every connection is answered in memory.
 * @param {ServerOptions<StreamPair>} serverOptions
 * @param {(client: Client) => Promise<unknown>} use
 */
async function withClient(serverOptions, use) {
  /** @type {Promise<void>[]} */
  const served = [];
  const client = createClient({
    connect() {
      const [near, far] = streamPairs();
      served.push(serveConnection(far, serverOptions));
      return near;
    },
  });
  const result = await use(client);
  await client.close();
  await Promise.all(served);
  return { result, connections: served.length };
}

const probes = {
  uri: () => Uri.parse('http://[::1]/a/b').resolve('../c?d').toString(),

  headers() {
    const view = HeadersParser.parse(bytes('Content-Length: 42\r\nX-Name: é\r\n\r\n'));
    return [view.contentLength, view.get('x-name')?.value];
  },

  message() {
    const request = new HttpRequest();
    for (const byte of bytes(CHUNKED)) request.parse(Uint8Array.of(byte));
    return [text(request.body), request.trailers.get('sum')];
  },

  async eventStream() {
    const reader = new Blob([CHUNKED]).stream().pipeThrough(createRequestStream()).getReader();
    const types = [];
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      types.push(step.value.type);
    }
    return types;
  },

  async wholeMessages() {
    const bodies = [];
    for await (const { body } of readRequests(new Blob([CHUNKED, CHUNKED]).stream())) {
      bodies.push(text(body));
    }
    return bodies;
  },

  async inspect() {
    const items = [];
    for await (const item of inspect(await compress('gzip', CHUNKED))) {
      items.push(item.type === 'request' && item.target);
    }
    return items;
  },

  parserCompat() {
    const parser = new HTTPParser(HTTPParser.REQUEST);
    /** @type {unknown[]} */
    const seen = [];
    parser[HTTPParser.kOnHeadersComplete] = ({ url }) => void seen.push(url);
    parser[HTTPParser.kOnMessageComplete] = () => void seen.push('complete');
    parser.execute(/** @type {Buffer} */ (bytes(CHUNKED)));
    return seen;
  },

  malformed() {
    try {
      return new HttpRequest().parse('GET / HTTP/1.1\r\nBad Name: a\r\n\r\n');
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      return [error.code, error.offset, error.status];
    }
  },

  async coding() {
    /** @param {string} coding */
    const headersOf = (coding) =>
      new HttpResponse({ headers: { 'Content-Encoding': coding } }).headers;
    /** @type {(coding: string, body: Uint8Array, options?: { maxSize: number }) => Promise<string>} */
    const decode = async (coding, body, options) =>
      decodeText(headersOf(coding), await decodeBody(headersOf(coding), body, options));
    const large = await compress('gzip', 'a'.repeat(100_000));
    return {
      gzip: await decode('gzip', await compress('gzip', 'héllo')),
      zlib: await decode('deflate', await compress('deflate', 'héllo')),
      raw: await decode('deflate', await compress('deflate-raw', 'héllo')),
      overCap: await refusal(() => decode('gzip', large, { maxSize: 1000 })),
      cutOff: await refusal(() => decode('gzip', large.subarray(0, 40))),
    };
  },

  serverHead() {
    // The key and its answer are the example in RFC 6455 section 1.3.
    const head = Head.parse(
      'GET /chat HTTP/1.1\r\nHost: h\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n' +
        'Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n',
    );
    return [head?.path, head?.websocketUpgrade()?.accept];
  },

  async proxy() {
    const [near, far] = streamPairs();
    const opening = openTunnel(near, { host: 'origin.test', port: 22 });
    const { value: request } = await far.readable.getReader().read();
    far.writable.getWriter().write(bytes('HTTP/1.1 200 OK\r\n\r\nSSH-2.0'));
    const { value: first } = await (await opening).readable.getReader().read();
    return [text(request).split('\r\n')[0], text(first)];
  },

  connection() {
    const [client, server] = [new ClientConnection(), new ServerConnection()];
    const head = { method: 'GET', rawTarget: '/a', headers: { Host: 'h' } };
    server.feed(client.send({ type: 'head', head }));
    const event = server.next();
    return event?.type === 'head' && event.head.rawTarget;
  },

  leanExchange: () =>
    withClient({ handler: ({ body }) => ({ status: 201, body }) }, async (client) => {
      const { head, body } = await client.request('http://h/', { method: 'PUT', body: 'echo' });
      let received = '';
      for await (const piece of body) received += text(piece);
      return [head.statusCode, received];
    }),

  fetchExchange() {
    /** @param {Request} request */
    const fetch = async (request) =>
      new Response(await compress('gzip', `${request.url} ${await request.text()}`), {
        headers: { 'Content-Encoding': 'gzip' },
      });
    return withClient({ fetch }, async (client) => {
      const bodies = [];
      for (const body of ['one', 'two']) {
        const response = await client.fetch('http://h/a', { method: 'POST', body });
        bodies.push(await response.text());
      }
      return bodies;
    });
  },

  scanner: scannerName,
};

/**
 * Each probe's result, or what it threw, as JSON.
 * @param {readonly object[]} entries Every portable entry, so that each is loaded and none is shaken out.
 */
export async function smoke(entries) {
  /** @type {Record<string, unknown>} */
  const report = { loaded: entries.filter((entry) => Object.keys(entry).length > 0).length };
  for (const [name, probe] of Object.entries(probes)) {
    try {
      report[name] = await probe();
    } catch (error) {
      const { cause, stack } = /** @type {Error} */ (error);
      report[name] = `threw ${error}; cause: ${cause}\n${stack}`;
    }
  }
  return JSON.stringify(report);
}
