// Set-up for the second run of the headers and message tests.
import { useScanner as useInBuild } from '../dist/scanner.js';
import { useScanner } from '../src/scanner.js';

useScanner('fallback');
useInBuild('fallback');
