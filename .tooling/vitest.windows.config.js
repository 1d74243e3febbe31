import { defineConfig } from 'vitest/config';
import usual from './vitest.config.js';

export default defineConfig({
  root: usual.root,
  test: { ...usual.test, projects: undefined, include: ['test/windows/*.test.js'], bail: 1 },
});
