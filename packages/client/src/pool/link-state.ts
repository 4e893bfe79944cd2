// What a link holds in each state. Its moves are drawn in link.ts.
import type { ResponseHead } from '@x/message';
import type { BodyQueue } from '@x/transport';
import type { Call } from '../request/call.js';
import type { Challenge } from './challenge.js';

/** A call that has had no final head. */
export interface Unanswered<Socket> {
  readonly name: 'asking' | 'hearing';
  readonly call: Call<Socket>;
}

/** A call that has had its final head. */
export interface Answered<Socket> {
  readonly name: 'receiving' | 'finishing' | 'switching';
  readonly call: Call<Socket>;
  readonly head: ResponseHead;
  readonly body: BodyQueue;
}

/** A call that a proxy has met with a 407. It is `clearing` once it has the answer. */
export interface Challenged<Socket> {
  readonly name: 'challenged' | 'clearing';
  readonly call: Call<Socket>;
  readonly challenge: Challenge<Socket>;
}

/** A link with no call. */
export interface Vacant {
  readonly name: 'resting' | 'closing' | 'lingering' | 'gone';
  readonly call?: undefined;
}

/** Where a link stands. */
export type State<Socket> = Unanswered<Socket> | Answered<Socket> | Challenged<Socket> | Vacant;

/** What a link may wait for. Its `user` is the response's reader, or the request's stream. */
export type Wait =
  | 'user'
  | 'linger'
  | 'continue'
  | 'piece'
  | 'challenge'
  | 'connect'
  | 'write'
  | 'head'
  | 'body'
  | 'idle';
