export { redact } from './credentials/secrets.js';
