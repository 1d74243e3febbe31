import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { startRig } from './rig.js';

/**
 * Chrome slides its "started debugging" bar in on attach, and again on each navigation, so for about 300 ms the
 * viewport's height keeps changing, and no event marks the end. Tests with a browser of their own keep the bar.
 */
const STEADY_VIEWPORT = '--silent-debugger-extension-api';

let shared;

/** The browser that most test files share. The global teardown ends it. */
export async function sharedRig() {
  shared ??= startRig({ args: [STEADY_VIEWPORT] }).then((rig) => {
    appendFileSync(join(process.env.TABWIRE_TEST_SCRATCH, 'shared-browser.pid'), `${rig.stage.browser.pid}\n`);
    return rig;
  });
  const rig = await shared;
  rig.site.resetRoutes();
  afterAll(() => rig.reset());
  return rig;
}
