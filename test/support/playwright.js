import { chromium } from 'playwright-core';
import { requireChrome } from '../../cli/browser/find.ts';
import { OFFLINE } from './rig.js';

export function launchPlaywright() {
  return chromium.launch({ executablePath: requireChrome(), args: [OFFLINE] });
}
