// Loaded ahead of a program, so that it writes its peak memory in bytes on standard error.
import { writeSync } from 'node:fs';

process.on('exit', () => writeSync(2, `peak ${process.resourceUsage().maxRSS * 1024}\n`));
