// `npm run api`: rewrites docs/api/ and the root package.json's lists from the packages.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setup } from './install.js';
import { writeRootManifest } from './root-manifest.js';

writeRootManifest();
setup();
const { buildReports, REPORT_FOLDER } = await import('./api-reports.js');
const reports = buildReports();
rmSync(REPORT_FOLDER, { recursive: true, force: true });
mkdirSync(REPORT_FOLDER, { recursive: true });
for (const [name, text] of reports) writeFileSync(join(REPORT_FOLDER, name), text);
console.log(`Wrote ${reports.size} reports in docs/api.`);
