import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    projects: [
      // These import the sources, so they need no build, no browser and no system packages.
      { extends: true, test: { name: 'unit', include: ['test/unit/**/*.test.js'] } },
      {
        extends: true,
        test: { name: 'e2e', include: ['test/e2e/**/*.test.js'], globalSetup: 'test/support/global-setup.js' },
      },
    ],
    // A worker keeps its modules, so that its test files share one browser.
    isolate: false,
    reporters: 'dot',
    maxWorkers: 2,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 20_000, interval: 40 } },
  },
});
