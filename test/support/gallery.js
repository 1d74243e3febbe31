import { expect } from 'vitest';
import { galleryPage } from '../site/gallery.js';
import { sharedRig } from './shared-rig.js';
import { refIn } from './snapshots.js';

/** A tab for tasks on the gallery's pages. Elements are named as `snapshot` shows them, and by nothing else. */
export async function galleryTab() {
  const rig = await sharedRig();
  const tab = await rig.attached();
  const snapshot = async (...flags) => (await tab.json('snapshot', ...flags)).snapshot;
  return Object.assign(tab, {
    snapshot,
    async open(name, ready, query = '') {
      await tab.out('goto', `${await galleryPage(rig.site, name)}${query}`);
      await expect.poll(() => snapshot()).toContain(ready);
    },
    ref: async (shown) => ['--ref', refIn(await snapshot(), shown)],
    /** The library's own state, which may follow an action by an animation. */
    state: (expression) => expect.poll(() => tab.page(expression)),
  });
}
