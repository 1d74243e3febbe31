import browser from 'webextension-polyfill';
import type { Consent } from '../native-host/shared/protocol/consent.ts';

/** What the person has chosen for the whole profile. Only a click in the popup changes it. */
export interface Settings {
  version: 1;
  terminalMayAttach: boolean;
  keepForeignFramesOut: boolean;
  /** Tells this profile from others in `tabwire list` and in errors. */
  profileName?: string;
  /** Origins whose tabs are attached without a click, each with the limits that such a tab gets. */
  alwaysAttach: Record<string, Consent>;
}

export const FRAME_PERMISSIONS = { permissions: ['scripting' as const], origins: ['<all_urls>'] };
const DEFAULTS: Settings = { version: 1, terminalMayAttach: false, keepForeignFramesOut: false, alwaysAttach: {} };

export async function readSettings(): Promise<Settings> {
  return { ...DEFAULTS, ...((await browser.storage.local.get('settings')).settings as object) };
}

export async function changeSettings(change: (settings: Settings) => void): Promise<void> {
  const settings = structuredClone(await readSettings());
  change(settings);
  await browser.storage.local.set({ settings });
}

export function originOf(url: string): string | undefined {
  return /^https?:/.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;
}
