// Puts what went wrong in words that name the flag that would help.
import { ClientError, HttpError, ProxyError } from '@x/client/node';
import { CommandError, EXIT_FAILED, systemReason, usageError } from '../exit.js';
import { OutputClosed } from '../terminal/output.js';
import type { FetchOptions } from './options.js';

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(?:GET_ISSUER|VERIFY)/;

/** The error with which the command ends, for one that a request to `host` met. */
export function explain(error: unknown, host: string, options: FetchOptions): Error {
  if (error instanceof CommandError || error instanceof OutputClosed) return error;
  if (error instanceof ProxyError && error.code === 'ProxyConfig') return usageError(error.message);
  return new CommandError(`${host}: ${reasonFor(error, options)}`, EXIT_FAILED);
}

function reasonFor(error: unknown, { tolerate = [] }: FetchOptions): string {
  if (error instanceof HttpError) {
    const { code, message, tolerance } = error;
    if (tolerance === undefined) return `${message} (${code})`;
    const fault = message.replace(/ \([^(]*\)$/, '');
    return `${fault} (${code}). To accept it, give --tolerate ${[...tolerate, tolerance].join()}`;
  }
  if (error instanceof ProxyError) return error.message;
  if (error instanceof ClientError && error.code === 'ConnectTimeout')
    return 'connecting timed out';
  const { code = '', reason } = error as { code?: string; reason?: string };
  if (UNTRUSTED.test(code)) {
    return `the certificate is not trusted (${code}). To trust its issuer, give --cacert FILE`;
  }
  if (code === 'ERR_SSL_WRONG_VERSION_NUMBER') return 'it does not speak TLS. Try http://';
  // The message of an OpenSSL error is a dump of its internals.
  return code.startsWith('ERR_SSL_') ? `TLS failed: ${reason}` : systemReason(error);
}
