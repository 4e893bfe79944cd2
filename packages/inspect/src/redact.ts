export { maskSecrets, redact } from './credentials/secrets.js';
