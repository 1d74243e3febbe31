import { findChrome } from '../../browser/find.ts';
import { obtainChrome } from '../../browser/obtain.ts';
import { defineLocal } from '../define.ts';

export const install = defineLocal({
  name: 'chrome install',
  summary: 'Install a browser to launch, if none is found',
  details: "Uses Debian's `chromium` where apt is available, and Chrome for Testing otherwise.",
  examples: ['chrome install'],
  changesPage: false,
  async run(_, call) {
    const found = findChrome();
    if (!found) call.note('no browser was found; installing one');
    return { path: found ?? (await call.untimed(Promise.resolve().then(obtainChrome))), installed: !found };
  },
  text: ({ path, installed }) => `${installed ? 'installed' : 'using'} ${path}`,
});
