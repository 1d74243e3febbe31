import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { until } from './rig.js';

/** Real input into the attached tab that does not come from Tabwire. The rig must have a debugging port. */
export async function personAt(rig, tab) {
  const port = await until(
    'the port',
    async () => readFileSync(join(rig.profile, 'DevToolsActivePort'), 'utf8').split('\n')[0],
  );
  const browser = await chromium.connectOverCDP(`http://127.0.0.1:${port}`);
  const url = await tab.out('url');
  const page = browser
    .contexts()[0]
    .pages()
    .find((it) => it.url() === url);
  page.on('dialog', () => {});
  return { page, leave: () => browser.close() };
}
