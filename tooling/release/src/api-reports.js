import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  CompilerState,
  Extractor,
  ExtractorConfig,
  ExtractorLogLevel,
} from '@microsoft/api-extractor';
import { root } from '../../scripts/workspace.js';
import { PUBLIC_ENTRIES } from './packages.js';

/** @typedef {typeof REPORTED[number]} Entry */

/** Where the reports are committed. */
export const REPORT_FOLDER = join(root, 'docs', 'api');

const REPORTED = PUBLIC_ENTRIES.filter(({ isAlias }) => !isAlias);

/** @param {Entry} entry */
const declarationsOf = ({ folder, target }) => join(folder, target.types);

/**
 * @param {Entry} entry
 * @param {string} output
 */
function configFor(entry, output) {
  const compilerOptions = {
    strict: true,
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(entry.folder, 'package.json'),
    configObject: {
      projectFolder: entry.folder,
      mainEntryPointFilePath: declarationsOf(entry),
      // A type that reaches users through another package is promised too.
      bundledPackages: ['@x/*'],
      compiler: { overrideTsconfig: { compilerOptions, files: [declarationsOf(entry)] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: entry.report,
        reportFolder: output,
        reportTempFolder: join(output, 'temp'),
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        extractorMessageReporting: { default: { logLevel: ExtractorLogLevel.None } },
        tsdocMessageReporting: { default: { logLevel: ExtractorLogLevel.None } },
      },
    },
  });
}

/** The text of each public entry's report, by file name, from the built declarations. */
export function buildReports() {
  const output = mkdtempSync(join(tmpdir(), 'h1kit-api-'));
  try {
    const compilerState = CompilerState.create(configFor(REPORTED[0], output), {
      additionalEntryPoints: REPORTED.map(declarationsOf),
    });
    /** @type {Map<string, string>} */
    const reports = new Map();
    for (const entry of REPORTED) {
      /** @type {string[]} */
      const errors = [];
      Extractor.invoke(configFor(entry, output), {
        compilerState,
        localBuild: true,
        messageCallback(message) {
          message.handled = true;
          if (message.logLevel === 'error') errors.push(message.formatMessageWithLocation(root));
        },
      });
      if (errors.length > 0) throw new Error(`${entry.specifier}:\n${errors.join('\n')}`);
      const text = readFileSync(join(output, entry.report), 'utf8');
      // The tool names the package, which is the same for all its entries.
      reports.set(entry.report, text.replace(/"@x\/[^"]+"/, `"${entry.specifier}"`));
    }
    return reports;
  } finally {
    rmSync(output, { recursive: true });
  }
}
