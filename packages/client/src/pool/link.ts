// One pooled connection, which carries one call at a time.
//
//           start           a byte            final head             end of body
//   resting ----> asking ----------> hearing ------------> receiving -----------> finishing
//    ^  |           ^                 |   |                                         |   |
//    |  |           |    proxy's 407  |   | 101, or 2xx to CONNECT                  |   |
//    |  |           |                 v   v                                         |   |
//    |  |        clearing <-- challenged  switching --> gone (handed over)          |   |
//    |  |           |                                                               |   |
//    |  |           +--> gone (the call goes on, on a new connection)               |   |
//    |  |                                                                           |   |
//    |  +-- idle too long --> closing <-- request sent, connection unfit -----------+   |
//    |                           +--> lingering (all written) --> gone                  |
//    +----------------------------------- request sent, connection fit -----------------+
//
// A fault, a timeout or an abort leads from any state straight to `gone`.
import { ClientConnection, type ClientEvent } from '@x/connection';
import { HttpError } from '@x/headers';
import { encodeLatin1 } from '@x/headers/bytes';
import type { ResponseHead } from '@x/message';
import { switchesProtocol } from '@x/message/rules';
import {
  BodyQueue,
  BodySource,
  Deadline,
  type Transport,
  type TransportListener,
} from '@x/transport';
import { timedOut } from '../client-error.js';
import type { Call, Holder } from '../request/call.js';
import type { Settings } from '../settings.js';
import { Challenge } from './challenge.js';
import { LagMeter } from './lag-meter.js';
import type { Answered, Challenged, State, Vacant, Wait } from './link-state.js';
import { idleTimeAfter, promisesKeepAlive } from './reuse.js';
import type { Way } from './route.js';
import { sendEnd, Upload, type UploadOwner } from './upload.js';

/** What a link needs of its pool. */
export interface LinkOwner<Socket> {
  readonly settings: Settings;
  /** The link is ready for another call. */
  release(link: Link<Socket>): void;
  /** The link will take no more calls. */
  withdraw(link: Link<Socket>): void;
  /** The link is gone. `retry` is a call that is to go on, on a new connection. */
  remove(link: Link<Socket>, retry?: Call<Socket>): void;
}

/** How long to wait for what may never come: a 100 Continue, a 407, or the rest of one. */
const PATIENCE = 1000;
/** How long the server gets to close its side, after a long request. */
const LINGER = 2000;

const RESTING: Vacant = { name: 'resting' };
const CLOSING: Vacant = { name: 'closing' };
const LINGERING: Vacant = { name: 'lingering' };
const GONE: Vacant = { name: 'gone' };

/** Whatever happens to a link ends in `onDemand`. */
export class Link<Socket> implements TransportListener, Holder<Socket>, UploadOwner {
  readonly transport: Transport<Socket>;
  readonly connection: ClientConnection;
  readonly #owner: LinkOwner<Socket>;
  readonly #way: Way<Socket>;
  readonly #timer = new Deadline<Wait>((wait) => this.#expire(wait));
  readonly #lag = new LagMeter();
  #state: State<Socket> = RESTING;
  #upload: Upload<Socket> | undefined;
  #sentCount = 0;
  #hadLongBody = false;
  /** When it may no longer take a call, by `Date.now()`, which runs on while a machine sleeps. */
  #staleAt = 0;
  /** Whether the server will send no more. */
  #hasEnded = false;
  /** Reading calls the user's code, which may call back. */
  #isReading = false;

  constructor(owner: LinkOwner<Socket>, way: Way<Socket>) {
    const { transport } = way;
    const { parserOptions, onWire } = owner.settings;
    this.#owner = owner;
    this.#way = way;
    this.transport = transport;
    this.connection = new ClientConnection(parserOptions);
    if (onWire) {
      transport.onWrite = (piece) => {
        const bytes = typeof piece === 'string' ? encodeLatin1(piece) : new Uint8Array(piece);
        onWire({ direction: 'sent', protocol: 'http', bytes });
      };
    }
    transport.listen(this);
  }

  /** Whether it is within its idle time. */
  get isFresh(): boolean {
    return Date.now() < this.#staleAt;
  }

  /** A proxy that has let one request through on this connection is trusted to do so again. */
  get mayBeChallenged(): boolean {
    const state = this.#state;
    if ('challenge' in state) return true;
    return state.name === 'asking' && this.#sentCount === 1 && !state.call.wasChallenged;
  }

  /** Sends a request. */
  start(call: Call<Socket>): void {
    const { connection, transport } = this;
    const { body } = call;
    call.holder = this;
    this.#state = { name: 'asking', call };
    this.#upload = undefined;
    this.#hadLongBody = call.hasLongBody;
    this.#sentCount++;
    this.#timer.noteProgress();
    this.#lag.start(Date.now());
    this.#setKeepsAlive(true);
    try {
      connection.sendTo(transport, { type: 'head', head: this.#way.address(call) });
      const mustWait = connection.awaitsContinue && body !== '';
      if (!mustWait && BodySource.isWhole(body) && body.length <= BodySource.SLICE_SIZE) {
        connection.sendTo(transport, { type: 'data', data: body });
        sendEnd(this, call);
      } else {
        this.#upload = new Upload(this, call);
        if (!mustWait) this.#upload.release();
      }
    } catch (error) {
      this.close(error);
    }
    this.onDemand();
  }

  /** Waits for the next call, without keeping the process alive. */
  rest(): void {
    this.#timer.set(this.#staleAt - Date.now(), 'idle');
    this.#setKeepsAlive(false);
  }

  /** Closes a connection whose last call is over, once all of its request has been written. */
  retire(): void {
    this.#state = CLOSING;
    this.#owner.withdraw(this);
    this.#setKeepsAlive(true);
    this.#timer.set(this.#owner.settings.timeouts.write, 'write');
    this.transport.setPaused(false);
    this.transport.end(() => this.#linger());
  }

  /** Closes the connection now. A call on it fails, but its reader first gets all that has come. */
  close(reason?: unknown, retry?: Call<Socket>): void {
    const state = this.#state;
    if (state.name === 'gone') return;
    if (state.name === 'receiving') state.body.fail(reason);
    this.#leave();
    this.transport.destroy(this.connection.sending === 'body');
    this.#upload?.cancel();
    if (state.name === 'challenged') state.challenge.abort(reason);
    if (retry === undefined) state.call?.fail(reason);
    this.#owner.remove(this, retry);
  }

  drop(_call: Call<Socket>, reason: unknown): void {
    if (this.#state.name === 'receiving') this.#state.body.discard(reason);
    this.close(reason);
  }

  onData(bytes: Uint8Array): void {
    const { name, call } = this.#state;
    if (name === 'asking') this.#state = { name: 'hearing', call };
    this.#way.forwarder?.hear(bytes);
    this.#timer.noteProgress('body');
    if (call === undefined) this.#receive(bytes);
    else call.inContext(() => this.#receive(bytes));
  }

  onEnd(): void {
    this.connection.finish();
    this.#hasEnded = true;
    this.onDemand();
  }

  onDrain(): void {
    this.#timer.noteProgress('write');
    this.onDemand();
  }

  onClose(error: unknown): void {
    this.#lose(error ?? connectionCut());
  }

  /** Reads all that has been fed, for those bytes are only borrowed, and makes the next move. */
  onDemand(): void {
    const { name } = this.#state;
    if (this.#isReading || name === 'gone') return;
    this.#isReading = true;
    try {
      while (this.#wantsEvents) {
        const event = this.connection.next();
        if (event === undefined) break;
        this.#accept(event);
      }
    } catch (error) {
      this.#lose(error);
    }
    this.#isReading = false;
    this.#move();
  }

  #receive(bytes: Uint8Array): void {
    try {
      const { onWire } = this.#owner.settings;
      onWire?.({ direction: 'received', protocol: 'http', bytes: new Uint8Array(bytes) });
      const isOver = this.#hasEnded || (!this.#state.call && this.#state !== RESTING);
      if (!isOver) this.connection.feed(bytes);
    } catch (error) {
      this.close(error);
    }
    this.onDemand();
  }

  /** Bytes behind a whole response are left unread: they only show that the connection is unfit. */
  get #wantsEvents(): boolean {
    const { name, call } = this.#state;
    return call !== undefined && name !== 'finishing';
  }

  #accept(event: ClientEvent): void {
    const state = this.#state;
    if (state.call === undefined) return;
    const { call } = state;
    if (event.type === 'interim') {
      call.hearInterim(event.head);
      if (event.head.statusCode === 100) this.#upload?.release();
    } else if (event.type === 'head') {
      this.#acceptHead(call, event.head);
    } else if ('body' in state) {
      if (event.type === 'data') state.body.push(event.data);
      else state.body.end(event.trailers);
      if (event.type === 'end' && state.name === 'receiving') {
        this.#state = { name: 'finishing', call, head: state.head, body: state.body };
      }
    } else if ('challenge' in state && event.type === 'data') {
      state.challenge.skipped += event.data.length;
    }
  }

  #acceptHead(call: Call<Socket>, head: ResponseHead): void {
    if (head.statusCode === 407 && this.#way.forwarder) {
      this.#acceptChallenge(call, head);
      return;
    }
    const body = new BodyQueue(this, head.bodyLength.kind === 'fixed' ? head.bodyLength.length : 0);
    const name = switchesProtocol(head.statusCode, call.head.method) ? 'switching' : 'receiving';
    this.#state = { name, call, head, body };
    if (name === 'receiving') call.resolve({ head, body, socket: undefined });
  }

  #move(): void {
    const state = this.#state;
    if (state.name === 'gone') return;
    this.transport.flush();
    switch (state.name) {
      case 'resting':
        // RFC 9112, section 9.2: bytes that come unasked must not be taken for a later answer.
        if (!this.#isFit) this.retire();
        break;
      case 'lingering':
        if (this.#hasEnded) this.close();
        break;
      case 'asking':
      case 'hearing':
        this.#wait(state.call, undefined);
        break;
      case 'receiving':
        if (state.body.isCancelled) this.close();
        else this.#wait(state.call, state);
        break;
      case 'switching':
        // RFC 9110, section 7.8: the new protocol starts only after the whole request.
        if (this.connection.sending === 'switched') this.#handOver(state);
        else if (!this.#hasEnded) this.#wait(state.call, state);
        else this.close(new HttpError('Incomplete', 'The server closed after a 101'));
        break;
      case 'clearing':
        this.#clear(state);
        break;
      case 'finishing':
        this.#finish(state);
    }
  }

  /** Whether the protocol allows another request. */
  get #isFit(): boolean {
    const { sending, unreadLength } = this.connection;
    return sending === 'idle' && unreadLength === 0 && !this.#hasEnded;
  }

  #finish(state: Answered<Socket>): void {
    const { call, head } = state;
    if (this.connection.sending === 'body' || this.transport.isBackedUp) {
      if (isAccepted(head) && this.#upload?.isBegun !== false) this.#wait(call, state);
      else this.close();
      return;
    }
    call.finish();
    this.#upload = undefined;
    const now = Date.now();
    const idleTime = idleTimeAfter(head.headers, call.timeouts.idle) - this.#lag.finish(now);
    const isKept = !this.#way.forwarder || promisesKeepAlive(head.headers);
    if (this.#isFit && isKept && idleTime > 0) {
      this.#state = RESTING;
      this.#staleAt = now + idleTime;
      this.transport.setPaused(false);
      this.#owner.release(this);
    } else {
      this.retire();
    }
  }

  /** Asks for the answer to a 407, while the rest of the 407 is passed over. */
  #acceptChallenge(call: Call<Socket>, head: ResponseHead): void {
    const challenge = new Challenge(call, head);
    const state: Challenged<Socket> = { name: 'challenged', call, challenge };
    this.#state = state;
    this.#timer.set(call.timeouts.connect, 'connect');
    const onAnswer = (): void => {
      if (this.#state !== state) return;
      this.#state = { name: 'clearing', call, challenge };
      this.onDemand();
    };
    call.inContext(() => challenge.answer().then(onAnswer, (error) => this.close(error)));
  }

  /** Ends the exchange that a 407 cut short, if that will save the connection. Then asks again. */
  #clear({ call, challenge }: Challenged<Socket>): void {
    const { connection } = this;
    const { isBound, obstacle } = challenge;
    if (isBound && this.#upload?.isBegun === false) this.#upload.release();
    const isKept = !this.#hasEnded && challenge.keeps(connection, this.#upload);
    if (obstacle !== undefined) {
      this.close(obstacle);
    } else if (isKept && (connection.sending === 'body' || connection.receiving === 'body')) {
      this.#timer.waitFor('challenge', isBound ? call.timeouts.connect : PATIENCE);
    } else if (isKept && this.#isFit) {
      call.inContext(() => this.start(call));
    } else {
      this.close(undefined, call);
    }
  }

  /** Reads only as fast as the body's reader does, and times whatever the server owes. */
  #wait({ timeouts }: Call<Socket>, answer: Answered<Socket> | undefined): void {
    const isFull = answer?.name === 'receiving' && answer.body.isFull;
    // A server that skips the 100 may need the request's body to finish its own.
    if (answer && isAccepted(answer.head)) this.#upload?.release();
    // Bytes behind a whole response are not read, so they must not pile up.
    const isAhead = answer?.body.trailers !== undefined && this.connection.unreadLength > 0;
    this.transport.setPaused(isFull || isAhead);
    this.#lag.setPaused(isFull);
    const timer = this.#timer;
    const isSending = this.connection.sending === 'body';
    if (isFull) timer.set(Infinity, 'user');
    else if (this.transport.isBackedUp) timer.waitFor('write', timeouts.write);
    else if (isSending && !this.#upload?.isHeld) this.#waitForSource(timeouts.idle);
    else if (answer) timer.waitFor('body', timeouts.body);
    else if (isSending) timer.waitFor('continue', PATIENCE);
    else timer.waitFor('head', timeouts.head);
  }

  /** A server that has closed its side may still be reading, but only a write can show that. */
  #waitForSource(timeout: number): void {
    if (this.#hasEnded) this.#timer.set(timeout, 'piece');
    else this.#timer.set(Infinity, 'user');
  }

  #expire(wait: Wait): void {
    const { call } = this.#state;
    if (wait === 'idle') {
      this.retire();
    } else if (wait === 'continue') {
      this.#upload?.release();
      this.onDemand();
    } else if (wait === 'piece' || wait === 'linger' || wait === 'challenge') {
      this.#lose(connectionCut());
    } else if (wait !== 'user') {
      this.close(call && timedOut(wait, call.timeouts[wait]));
    }
  }

  /** Gives up the connection after a fault. Its call goes on if that can do no harm. */
  #lose(error: unknown): void {
    const state = this.#state;
    this.#hasEnded = true;
    if ('challenge' in state) {
      this.onDemand();
    } else if (state.name === 'hearing' && this.#way.forwarder) {
      this.close(this.#way.forwarder.explain(error));
    } else {
      const isStale = state.name === 'asking' && this.#sentCount > 1 && state.call.isRepeatable;
      this.close(error, isStale ? state.call : undefined);
    }
  }

  /** A byte from the server would reset a closed socket, and lose what is unsent (RFC 9112, 9.6). */
  #linger(): void {
    if (this.#state !== CLOSING) return;
    if (this.#hasEnded || !this.#hadLongBody) {
      this.close();
      return;
    }
    this.#state = LINGERING;
    this.#timer.set(LINGER, 'linger');
  }

  #handOver({ call, head, body }: Answered<Socket>): void {
    this.#leave();
    call.resolve({ head, body, socket: this.transport.detach(this.connection.takeUnread()) });
    call.finish();
    this.#owner.remove(this);
  }

  #leave(): void {
    this.#state = GONE;
    this.#timer.clear();
    this.#lag.stop();
  }

  #setKeepsAlive(keepsAlive: boolean): void {
    this.transport.setKeepsAlive?.(keepsAlive);
    this.#timer.setKeepsAlive(keepsAlive);
  }
}

/** A server that has answered with success may still be reading; one that refused is not. */
function isAccepted({ statusCode }: ResponseHead): boolean {
  return statusCode < 300;
}

function connectionCut(): HttpError {
  return new HttpError('Incomplete', 'The connection was cut');
}
