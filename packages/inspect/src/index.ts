export { requestFacts } from './engine/describe.js';
export type { WarningCode } from './engine/warnings.js';
export type { FormatName } from './format.js';
export { FORMATS } from './formats/index.js';
export { type InspectOptions, type InspectSource, inspect } from './inspect.js';
export type {
  InspectErrorCode,
  InspectedError,
  InspectedHead,
  InspectedItem,
  InspectedPart,
  InspectedRequest,
  InspectedResponse,
  InspectedWarning,
  KeptBytes,
  Place,
  RequestFacts,
  Warning,
} from './items.js';
