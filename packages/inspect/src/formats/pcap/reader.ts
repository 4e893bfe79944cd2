// A packet capture: file -> frames -> TCP segments -> ordered bytes -> messages.
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { MessageStream } from '../../engine/message-stream.js';
import type { Format } from '../../format.js';
import type { Place } from '../../items.js';
import { CaptureFile, isCapture } from './file/capture-file.js';
import { DamagedCapture, type Stamp } from './file/records.js';
import { Dissector, type Segment } from './network/dissector.js';
import { formatEndpoint } from './network/ip.js';
import { Connections, type Listener, MAX_HELD_SIZE, MAX_OPEN } from './tcp/connections.js';
import type { Receiver } from './tcp/direction.js';

const OVERFLOWS = {
  open: `More than ${MAX_OPEN} connections are open, so the quietest were ended here`,
  heads: `The heads of unfinished messages pass ${MAX_HELD_SIZE / 2 ** 20} MiB, so the quietest connections were ended here`,
  held: `More than ${MAX_HELD_SIZE / 2 ** 20} MiB wait for missing packets, so the oldest wait no longer`,
};

/** pcap and pcapng. */
export const pcap: Format = {
  name: 'pcap',
  title: 'a packet capture (pcap or pcapng)',
  isWire: true,
  recognize: isCapture,
  async *read(pieces, out) {
    const dissector = new Dissector();
    const connections = new Connections(listenerFor(out));
    const file = new CaptureFile((frame) => {
      const segment = dissector.dissect(frame);
      if (segment !== undefined) connections.add(segment);
    });
    try {
      for await (const piece of pieces) {
        file.push(piece);
        yield;
      }
      file.end();
    } catch (error) {
      throw error instanceof DamagedCapture ? damaged(error, file.count) : error;
    } finally {
      // Whatever stopped the file, the packets before that place are sound.
      connections.end();
      for (const { stamp, message } of dissector.unread())
        out.warn('skipped', placeOf(stamp), message);
    }
  },
};

function damaged({ message }: DamagedCapture, count: number): Fault {
  if (count === 0) return new Fault('DamagedFile', `The packet capture ${message}`);
  return new Fault('DamagedFile', `After packet ${count}, the packet capture ${message}`, {
    hint: 'All packets up to that one were read.',
    place: { line: null, packet: count + 1 },
  });
}

function placeOf({ number, time }: Stamp): Place {
  return { line: null, packet: number, time };
}

function listenerFor(out: Inspection): Listener {
  let count = 0;
  return {
    open({ source, sourcePort, destination, destinationPort }: Segment) {
      const ends = { source, sourcePort, destination, destinationPort };
      const shared = { conversation: new Conversation(out), connection: count++, ends };
      return [new Sender(shared, false), new Sender(shared, true)];
    },
    overflow: (limit, stamp) => out.warn('limitReached', placeOf(stamp), OVERFLOWS[limit]),
  };
}

/** What the two sides of a connection have in common. */
interface Shared {
  readonly conversation: Conversation;
  readonly connection: number;
  /** As the first packet had them. */
  readonly ends: Pick<Segment, 'source' | 'sourcePort' | 'destination' | 'destinationPort'>;
}

/** Reads what one side sends. Most of its cost is put off until there is data, as a scan has none. */
class Sender implements Receiver {
  isMidway = false;
  readonly #shared: Shared;
  readonly #isReverse: boolean;
  #stream: MessageStream | undefined;
  #endpoints: readonly [source: string, destination: string] | undefined;
  #number = 0;
  #time: number | undefined;
  #stray: { readonly place: Place; size: number } | undefined;

  constructor(shared: Shared, isReverse: boolean) {
    this.#shared = shared;
    this.#isReverse = isReverse;
  }

  get heldSize(): number {
    return this.#stream?.heldSize ?? 0;
  }

  data(bytes: Uint8Array, stamp: Stamp): void {
    this.#streamAt(stamp).push(bytes);
  }

  gap(size: number, stamp: Stamp): void {
    this.#streamAt(stamp).gap(size);
  }

  stray(size: number, stamp: Stamp): void {
    if (this.#streamAt(stamp).isIgnoring) return;
    this.#stray ??= { place: this.#place(), size: 0 };
    this.#stray.size += size;
  }

  end(isClosed: boolean): void {
    this.#stream?.end(isClosed);
    this.#stream = undefined;
    if (this.#stray === undefined) return;
    const { place, size } = this.#stray;
    const message = `${size} bytes belong before the start of this stream or after its end, and were skipped`;
    this.#shared.conversation.out.warn('skipped', place, message);
    this.#stray = undefined;
  }

  #streamAt({ number, time }: Stamp): MessageStream {
    this.#number = number;
    this.#time = time;
    this.#stream ??= new MessageStream(
      this.#shared.conversation,
      () => this.#place(),
      this.isMidway,
    );
    return this.#stream;
  }

  #place(): Place {
    const { connection, ends } = this.#shared;
    if (this.#endpoints === undefined) {
      const first = formatEndpoint(ends.source, ends.sourcePort);
      const second = formatEndpoint(ends.destination, ends.destinationPort);
      this.#endpoints = this.#isReverse ? [second, first] : [first, second];
    }
    const [source, destination] = this.#endpoints;
    return { line: null, packet: this.#number, time: this.#time, connection, source, destination };
  }
}
