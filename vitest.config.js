import { defineConfig } from 'vitest/config';

const test = { testTimeout: 30_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...test,
          name: 'default',
          include: ['{packages/*,tooling/bench,tooling/checks,tooling/fuzz}/test/**/*.test.ts'],
        },
      },
      {
        test: {
          ...test,
          name: 'fallback scanner',
          include: ['packages/{headers,message}/test/**/*.test.ts'],
          setupFiles: ['packages/headers/test/use-fallback-scanner.ts'],
        },
      },
    ],
  },
});
