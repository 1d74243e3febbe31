import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { startRig } from './rig.js';

let shared;

/** The browser that most test files share. The global teardown ends it. */
export async function sharedRig() {
  shared ??= startRig().then((rig) => {
    writeFileSync(join(process.env.TABWIRE_TEST_SCRATCH, 'shared-browser.pid'), String(rig.stage.browser.pid));
    return rig;
  });
  const rig = await shared;
  afterAll(() => rig.reset());
  return rig;
}
