// A worker. Code that never yields stops the main thread's timers, so this names its seed instead.
import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';

/** @type {NodeJS.Timeout | undefined} */
let timer;
parentPort?.on('message', (/** @type {number} */ seed) => {
  clearTimeout(timer);
  timer = setTimeout(() => {
    writeSync(1, `seed ${seed}\n  hang: the thread never yields\n`);
    process.kill(process.pid, 'SIGKILL');
  }, workerData);
});
