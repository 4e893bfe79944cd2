import { entriesOf, packagesOf } from '../../checks/src/workspace.js';
import { root } from '../../scripts/workspace.js';

export { manifestAt } from '../../checks/src/workspace.js';

/** Every entry of every package. The compatibility promise covers them all. */
export const PUBLIC_ENTRIES = entriesOf(root);

/** The packages that are published. */
export const PACKAGES = packagesOf(root).map(({ folder, manifest }) => ({
  name: manifest.name,
  folder,
  manifest,
  entries: PUBLIC_ENTRIES.filter((entry) => entry.folder === folder),
}));
