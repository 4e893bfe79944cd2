export { isToken, QUOTED_STRING, TOKEN } from './text/syntax.js';
