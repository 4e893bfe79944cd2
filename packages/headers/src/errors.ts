export { brandError } from './rules/brand.js';
export { quote } from './text/quote.js';
