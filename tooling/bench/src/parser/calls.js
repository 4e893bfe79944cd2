// Passes of the calls that the manual teaches first: whole messages, views and writing.
import { Buffer } from 'node:buffer';
import { HeadersParser, MessageHeaders } from '@x/headers';
import { HttpRequest } from '@x/message';
import { Head } from '@x/server-head';
import { isRecording, take, takeBytes, takeField, takeThree } from './readers.js';

/** @import { Workload } from './inputs.js' */

/**
 * Finds the Cookie's bytes in the block of fields that follows each request line.
 * @param {Workload} workload
 */
export function headersParser({ inputs }) {
  const blocks = inputs.map(([wire]) => wire.subarray(wire.indexOf('\n') + 1));
  return () => {
    for (const block of blocks) {
      const bytes = HeadersParser.parseWithLimits(block).get('cookie')?.valueBytes;
      if (bytes) takeBytes(bytes, bytes.length);
    }
  };
}

/** @param {Workload} workload */
export function wholeRequest({ inputs }) {
  return () => {
    for (const [wire] of inputs) {
      const request = new HttpRequest();
      request.parse(wire);
      takeThree(request);
    }
  };
}

/**
 * Reads requests whose first two fields are Host and Connection, which `headers()` leaves out.
 * @param {Workload} workload
 */
export function serverHead({ inputs }) {
  return () => {
    for (const [wire] of inputs) {
      const head = /** @type {Head} */ (Head.parse(wire));
      take(head.method);
      take(head.rawTarget);
      if (isRecording()) [...head.allHeaders()].slice(0, 2).flat().forEach(take);
      head.headers().forEach(takeField);
    }
  };
}

/**
 * The ways to write each request of a workload. A `parsed` one is as a relay holds it, and a
 * `built` one was made from strings. The peer joins those same strings.
 * @param {Workload} workload
 */
export function writers({ inputs }) {
  const parsed = inputs.map(([wire]) => {
    const request = new HttpRequest();
    request.parse(wire);
    return request;
  });
  // By way of JSON, so that no string is a slice of another.
  /** @type {{ method: string, target: string, headers: [string, string][] }[]} */
  const parts = parsed.map(({ method, rawTarget, headers }) =>
    JSON.parse(JSON.stringify({ method, target: rawTarget, headers })),
  );
  const built = parts.map((init) => new HttpRequest(init));
  const room = new Uint8Array(16 * 1024);
  /**
   * Fields remember their text, so each write is given a copy of them that does not.
   * @param {HttpRequest[]} requests
   * @param {(request: HttpRequest) => void} write
   */
  const firstWrites = (requests, write) => {
    const copies = requests.map(
      ({ method, rawTarget }) => new HttpRequest({ method, target: rawTarget }),
    );
    return () => {
      for (let at = 0; at < copies.length; at++) {
        copies[at].headers = new MessageHeaders(requests[at].headers);
        write(copies[at]);
        copies[at].headers = none;
      }
    };
  };
  const none = new MessageHeaders();
  /** @param {HttpRequest} request */
  const into = (request) => takeBytes(room, request.generateInto(room));
  return {
    againInto: () => built.forEach(into),
    parsedInto: firstWrites(parsed, into),
    builtInto: firstWrites(built, into),
    generate: firstWrites(parsed, (request) => {
      const bytes = request.generate();
      takeBytes(bytes, bytes.length);
    }),
    byHand() {
      for (const { method, target, headers } of parts) {
        let text = `${method} ${target} HTTP/1.1\r\n`;
        for (const field of headers) text += `${field[0]}: ${field[1]}\r\n`;
        const bytes = Buffer.from(`${text}\r\n`, 'latin1');
        takeBytes(bytes, bytes.length);
      }
    },
  };
}
