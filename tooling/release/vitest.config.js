import { defineConfig } from 'vitest/config';

/** @param {string} name */
const project = (name) => ({
  test: { name, include: [`test/${name}/*.test.ts`], testTimeout: 180_000, hookTimeout: 600_000 },
});

export default defineConfig({
  test: { globalSetup: 'src/install.js', projects: [project('installs'), project('release')] },
});
