/** `npm run docs:examples -- [part of a page's name…]` puts real output into the manual, and redraws its picture. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';
import { startRig } from '../support/rig.js';
import { hasExamples, PAGES, read, runExamples, withoutMeasurements } from './examples.js';
import { PICTURE, terminalPicture } from './terminal-picture.js';

export async function main(names) {
  const isWanted = (page) => names.length === 0 || names.some((name) => page.includes(name));
  const rig = await startRig();
  try {
    for (const page of PAGES.filter(isWanted).filter(hasExamples)) {
      const fresh = await runExamples(rig, page);
      const changed = withoutMeasurements(fresh) !== withoutMeasurements(read(page));
      if (changed) writeFileSync(join(ROOT, page), fresh);
      console.log(`${page}: ${changed ? 'rewritten' : 'up to date'}`);
    }
  } finally {
    await rig.close();
  }
  writeFileSync(join(ROOT, PICTURE), terminalPicture(read('README.md')));
}
