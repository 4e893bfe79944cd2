export { createPacResolver, type PacOptions, type PacResolver } from './pac/resolver.js';
