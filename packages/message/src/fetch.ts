export { headersOfFetched, toStatusText } from './whole/fetch-response.js';
