import { once } from 'node:events';
import net from 'node:net';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { bytesOf, listen, localhostCertificate, readAll, textOf } from '@x/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BodyQueue, Deadline, StreamTransport } from '../src/index.js';
import { dial, SocketTransport } from '../src/node.js';

const until = (check) => vi.waitUntil(check, { timeout: 15_000, interval: 1 });
const turn = () => new Promise((resolve) => setTimeout(resolve, 2));

/** Listens to a transport. `log` has its text, and a mark for each other event. */
function record(transport, overrides = {}) {
  const heard = { log: '', error: undefined };
  transport.listen({
    onData: (bytes) => (heard.log += textOf(bytes)),
    onEnd: () => (heard.log += '<end>'),
    onDrain() {},
    onClose(error) {
      heard.log += '<close>';
      heard.error = error;
    },
    ...overrides,
  });
  onTestFinished(() => transport.destroy(true));
  return heard;
}

/** A transport, and the socket at its other end. `reset` cuts the TCP connection from there. */
async function connect(kind) {
  const certificate = kind === 'tls' ? await localhostCertificate() : undefined;
  const server = net.createServer({ allowHalfOpen: true, noDelay: true });
  const { port } = await listen(server);
  const dialling = dial({ host: '127.0.0.1', port, tls: certificate && { ca: certificate.cert } });
  const [raw] = await once(server, 'connection');
  const peer = certificate ? new tls.TLSSocket(raw, { isServer: true, ...certificate }) : raw;
  peer.on('error', () => {});
  const transport = new SocketTransport(await dialling, { reusesBuffer: kind !== 'tcp' });
  const send = (text) => new Promise((resolve) => peer.write(text, resolve));
  return { transport, peer, send, reset: () => raw.resetAndDestroy() };
}

describe.each(['tcp', 'tcp with one buffer', 'tls'])('a socket: %s', (kind) => {
  it('reports an end, and can still write', async () => {
    const { transport, peer } = await connect(kind);
    const heard = record(transport);
    peer.end('question');
    await until(() => heard.log === 'question<end>');
    transport.write('ans');
    transport.write(bytesOf('wer'));
    transport.end(() => transport.destroy());
    expect(await readAll(peer)).toBe('answer');
  });

  it('does not take a reset behind the last bytes for an end', async () => {
    const { transport, peer, send, reset } = await connect(kind);
    const heard = record(transport);
    const { remotePort } = transport.stream;
    await send('first');
    await until(() => heard.log === 'first');
    await turn();
    // In one tick, so that the two arrive together.
    peer.write(' half');
    reset();
    await until(() => heard.log.endsWith('>'));
    expect(heard.log).toBe('first half<close>');
    expect([heard.error.code, transport.stream.remotePort]).toEqual(['ECONNRESET', remotePort]);
  });

  it('gives what came during a pause before the reset that followed', async () => {
    const { transport, send, reset } = await connect(kind);
    const heard = record(transport);
    transport.setPaused(true);
    await send('held');
    await turn();
    reset();
    await turn();
    transport.setPaused(false);
    await until(() => heard.log.endsWith('>'));
    expect(heard.log).toBe('held<close>');
  });

  it('reads what the peer sent, though a write has failed first', async () => {
    const { transport, send, reset } = await connect(kind);
    const heard = record(transport);
    await send('413');
    reset();
    transport.write('more of the upload');
    transport.flush();
    await until(() => heard.log.endsWith('>'));
    expect(heard.log).toBe('413<close>');
  });

  it('writes all that it accepted before it calls back from end', async () => {
    const { transport, peer } = await connect(kind);
    record(transport);
    transport.write(new Uint8Array(8 << 20));
    transport.end(() => transport.destroy());
    expect((await readAll(peer)).length).toBe(8 << 20);
  });

  it('fills a queue with pieces that can each be transferred', async () => {
    const { transport, peer } = await connect(kind);
    const sent = Buffer.alloc(1 << 20, 'a prime-sized line.');
    const body = new BodyQueue({ onDemand: () => transport.setPaused(false) });
    record(transport, {
      onData(bytes) {
        body.push(bytes);
        transport.setPaused(body.isFull);
      },
      onEnd: () => body.end({}),
    });
    peer.end(sent);
    const pieces = [];
    for await (const piece of body)
      pieces.push(structuredClone(piece, { transfer: [piece.buffer] }));
    expect(Buffer.concat(pieces).equals(sent)).toBe(true);
  });

  it.each([false, true])('hands on an ordinary socket (paused: %s)', async (isPaused) => {
    const { transport, peer, send } = await connect(kind);
    const heard = record(transport);
    await send('head');
    await until(() => heard.log === 'head');
    transport.setPaused(isPaused);
    const socket = transport.detach(bytesOf('first'));
    const rest = Buffer.alloc(1 << 20, 'a prime-sized line.');
    peer.end(rest);
    expect(socket.allowHalfOpen).toBe(false);
    // A reader that takes little must not make the socket hold much.
    let start = '';
    for (; start.length < 8; await turn()) start += socket.read(1) ?? '';
    expect(socket.readableLength).toBeLessThan(256 * 1024);
    const all = Buffer.concat([bytesOf(start + (await readAll(socket)))]);
    expect(all.equals(Buffer.concat([bytesOf('first'), rest]))).toBe(true);
    expect(heard.log).toBe('head');
  });
});

describe('a plain socket', () => {
  it.each([
    ['tcp', 2],
    ['tcp with one buffer', 1],
  ])('%s reads twice into %i buffers', async (kind, count) => {
    const { transport, send } = await connect(kind);
    const buffers = [];
    record(transport, { onData: (bytes) => buffers.push(bytes.buffer) });
    for (const length of [1, 2]) {
      await send('x');
      await until(() => buffers.length === length);
    }
    expect(new Set(buffers).size).toBe(count);
  });

  it('is read before a deadline expires that passed during a long task', async () => {
    const { transport, peer } = await connect('tcp');
    const heard = record(transport);
    await new Promise(setImmediate);
    const expired = new Promise((resolve) => new Deadline(() => resolve(heard.log)).set(1));
    peer.write('in time');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    expect(await expired).toBe('in time');
  });

  it('resets when it is destroyed with output unwritten', async () => {
    const { transport, peer } = await connect('tcp');
    record(transport);
    transport.write('never flushed');
    transport.destroy();
    await expect(readAll(peer)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('falls back to the stream where there is no handle to read', async () => {
    const stream = new Duplex({ read() {}, write: (_piece, _encoding, done) => done() });
    const heard = record(new SocketTransport(stream, { reusesBuffer: true }));
    stream.push('bytes');
    stream.push(null);
    await until(() => heard.log.endsWith('>'));
    expect(heard.log).toBe('bytes<end>');
  });
});

describe('a stream pair', () => {
  function pair(sink) {
    let input;
    const readable = new ReadableStream({ start: (controller) => (input = controller) });
    return {
      input,
      transport: new StreamTransport({ readable, writable: new WritableStream(sink) }),
    };
  }

  it('reads on after a write has failed, however long it is paused', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const error = new Error('refused');
    const { input, transport } = pair({ write: () => Promise.reject(error) });
    transport.setPaused(true);
    const heard = record(transport);
    input.enqueue(bytesOf('413'));
    transport.write('upload');
    transport.flush();
    await vi.advanceTimersByTimeAsync(60_000);
    expect(heard.log).toBe('');
    transport.setPaused(false);
    await vi.advanceTimersByTimeAsync(1000);
    expect(heard).toEqual({ log: '413<close>', error });
  });

  it('writes all to a slow sink before it closes it', async () => {
    const log = [];
    const { transport } = pair({
      write: (bytes) => turn().then(() => log.push(textOf(bytes))),
      close: () => log.push('close'),
    });
    record(transport);
    transport.write('one');
    transport.flush();
    transport.write('two');
    await new Promise((resolve) => transport.end(resolve));
    expect(log).toEqual(['one', 'two', 'close']);
  });

  it('aborts the sink when it is destroyed with output unwritten', async () => {
    const abort = vi.fn();
    const { transport } = pair({ abort });
    transport.write('never flushed');
    transport.destroy();
    await turn();
    expect(abort).toHaveBeenCalledOnce();
  });

  it('hands on the unread bytes, and a read that was under way', async () => {
    const { input, transport } = pair({});
    record(transport);
    const { readable } = transport.detach(bytesOf('one '));
    input.enqueue(bytesOf('two'));
    input.close();
    expect(await readAll(readable)).toBe('one two');
  });
});

describe('dial', () => {
  it.each([
    ['localhost', undefined, 'localhost'],
    ['127.0.0.1', undefined, false],
    ['127.0.0.1', 'localhost.', 'localhost'],
  ])('to %s with the servername %s sends %s', async (host, servername, sent) => {
    const certificate = await localhostCertificate();
    const server = tls.createServer(certificate);
    const { port } = await listen(server);
    const accepted = once(server, 'secureConnection');
    const socket = await dial({ host, port, family: 4, tls: { ca: certificate.cert, servername } });
    expect((await accepted)[0].servername).toBe(sent);
    socket.destroy();
  });

  it('closes the socket when it is aborted during a handshake', async () => {
    const server = net.createServer();
    const { port } = await listen(server);
    const controller = new AbortController();
    const dialling = dial({ host: '127.0.0.1', port, tls: {}, signal: controller.signal });
    const [peer] = await once(server, 'connection');
    await once(peer, 'data');
    controller.abort('enough');
    await expect(dialling).rejects.toBe('enough');
    await once(peer, 'close');
  });

  it('refuses a certificate that nobody trusts', async () => {
    const { port } = await listen(tls.createServer(await localhostCertificate()));
    await expect(dial({ host: '127.0.0.1', port, tls: {} })).rejects.toThrow(/certificate/);
  });
});
