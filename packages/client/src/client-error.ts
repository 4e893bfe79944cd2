import { brandError } from '@x/headers/errors';

/** What went wrong. Each timeout is named for its option. Later releases may add codes. */
export type ClientErrorCode =
  | 'QueueTimeout'
  | 'ConnectTimeout'
  | 'WriteTimeout'
  | 'HeadTimeout'
  | 'BodyTimeout'
  | 'TooManyInterimResponses'
  | 'TooManyRedirects'
  | 'BadRedirect'
  | 'ClientClosed';

/** A failure that is not in the server's bytes, the proxy or the socket: those have their own. */
export class ClientError extends Error {
  override readonly name = 'ClientError';
  readonly code: ClientErrorCode;

  static {
    brandError(ClientError, 'ClientError');
  }

  constructor(code: ClientErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

const TIMEOUTS = {
  queue: ['QueueTimeout', 'No connection came free; is a response body left unread?'],
  connect: ['ConnectTimeout', 'The connection was not made'],
  write: ['WriteTimeout', 'The server took no more of the request'],
  head: ['HeadTimeout', 'The server did not answer'],
  body: ['BodyTimeout', 'The server sent no more of the body'],
} as const;

/** The error for a timeout that has passed. */
export function timedOut(name: keyof typeof TIMEOUTS, timeout: number): ClientError {
  const [code, message] = TIMEOUTS[name];
  return new ClientError(code, `${message} (timeouts.${name}: ${timeout} ms)`);
}
