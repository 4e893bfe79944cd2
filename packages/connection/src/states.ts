import { brandError } from '@x/headers/errors';

/**
 * Where one direction of a connection stands.
 *
 * - `idle`: a message may begin.
 * - `body`: a head has gone by, and its end has not.
 * - `waiting`: the other direction must move first.
 * - `switched`: the bytes belong to another protocol.
 * - `closed`: no more messages go this way.
 */
export type State = 'idle' | 'body' | 'waiting' | 'switched' | 'closed';

/** The first four are events. The connection makes the others itself, as the exchange goes on. */
export type Move = 'interim' | 'head' | 'data' | 'end' | 'resume' | 'switch' | 'close';

/** Every legal move, for both directions of both roles. */
const MOVES: Readonly<Record<State, Readonly<Partial<Record<Move, State>>>>> = {
  idle: { interim: 'idle', head: 'body', close: 'closed' },
  body: { data: 'body', end: 'waiting', close: 'closed' },
  waiting: { resume: 'idle', switch: 'switched', close: 'closed' },
  switched: { close: 'switched' },
  closed: { close: 'closed' },
};

const WHY_NOT: Readonly<Record<State, string>> = {
  idle: 'no head has been sent',
  body: 'the message before it has not ended',
  waiting: 'it is the turn of the peer',
  switched: 'the connection has switched protocols',
  closed: 'the connection is closing',
};

/** A fault of the caller, not of the peer. Nothing was written, and no state has changed. */
export class ConnectionError extends Error {
  static {
    brandError(ConnectionError, 'ConnectionError');
  }

  override readonly name = 'ConnectionError';
  readonly code = 'IllegalMove';
}

/** The state after a move. Throws if the move is not legal. */
export function after(state: State, move: Move): State {
  const next = MOVES[state][move];
  if (next === undefined) throw new ConnectionError(`Cannot send "${move}": ${WHY_NOT[state]}`);
  return next;
}
