import { defineConfig } from 'vitest/config';

/**
 * @param {string} name
 * @param {string[]} [globalSetup]
 */
const project = (name, globalSetup) => ({
  test: {
    name,
    include: [`test/${name}/*.test.ts`],
    globalSetup,
    testTimeout: 180_000,
    hookTimeout: 600_000,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'src/install.js',
    projects: [project('installs', ['src/pack.js']), project('release')],
  },
});
