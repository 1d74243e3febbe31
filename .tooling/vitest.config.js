import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const onWindows = process.platform === 'win32';
if (onWindows) console.error('Skipping test/e2e, which needs a POSIX shell and would register its own native host');

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    projects: [
      // These import the sources, so they need no build, no browser and no system packages.
      { extends: true, test: { name: 'unit', include: ['test/unit/**/*.test.js'] } },
      {
        extends: true,
        test: {
          name: 'e2e',
          include: onWindows ? [] : ['test/e2e/**/*.test.js'],
          globalSetup: 'test/support/global-setup.js',
        },
      },
    ],
    // A worker keeps its modules, so that its test files share one browser.
    isolate: false,
    // Off Linux some tests are skipped, and this reporter gives their names.
    reporters: process.platform === 'linux' ? 'dot' : 'verbose',
    maxWorkers: 2,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 20_000, interval: 40 } },
  },
});
