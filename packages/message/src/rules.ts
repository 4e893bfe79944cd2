export { isBodiless, switchesProtocol } from './body-length.js';
export { defaultReasonPhrase } from './generate/reason-phrases.js';
export { soundTarget } from './parse/mend.js';
export { allowsKeepAlive, expectsContinue } from './persistence.js';
