// Compiled by the interop suite, and never run.
import { createDispatcher } from '@x/client/node';
import * as undici7 from 'undici';
import * as undici6 from 'undici6';

const dispatcher = createDispatcher({ uri: 'http://proxy.test', connect: { ca: '' } });
await fetch('http://a.test', { dispatcher });
await undici6.request('http://a.test', { dispatcher });
await undici7.fetch('http://a.test', { dispatcher });
undici6.setGlobalDispatcher(dispatcher.compose(undici6.interceptors.retry()));
undici7.setGlobalDispatcher(dispatcher.compose(undici7.interceptors.retry()));
// @ts-expect-error: the caller's fetch follows redirects
createDispatcher({ maxRedirects: 1 });
