import type { Obstacle } from '../../native-host/wire/relay.ts';
import { restrictionOf } from '../restrictions.ts';

/** Puts Chrome's refusal to attach into words that name the true cause. */
export function obstacleOf(url: string, refusal: string): Obstacle {
  const restriction = restrictionOf(url);
  if (restriction) return { cause: restriction, hint: 'go to an ordinary page in that tab' };
  if (refusal.includes('chrome-extension://')) {
    return {
      cause: 'Another extension has put its own frame in the page, and Chrome allows no debugger beside it',
      hint: "close that extension's menu or panel (often a password manager's), or turn it off for this site",
    };
  }
  if (url.startsWith('file:')) {
    return {
      cause: 'Tabwire has no access to file: addresses',
      hint: 'switch on "Allow access to file URLs" for Tabwire at chrome://extensions',
    };
  }
  if (/policy/i.test(refusal)) {
    return {
      cause: `A browser policy forbids it: ${refusal}`,
      hint: 'see chrome://policy, and ask your administrator',
    };
  }
  return { cause: `Chrome refuses to attach: ${refusal}`, hint: 'reload the tab, or go to another page in it' };
}
