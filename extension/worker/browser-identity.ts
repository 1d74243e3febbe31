import { nanoid } from 'nanoid';
import browser from 'webextension-polyfill';
import { sessionRestored } from './self-update.ts';

export function browserName(): string {
  const { userAgentData } = navigator as { userAgentData?: { brands: { brand: string; version: string }[] } };
  const brands = (userAgentData?.brands ?? []).filter(({ brand }) => !/not.*brand/i.test(brand));
  const best = brands.find(({ brand }) => brand !== 'Chromium') ?? brands[0];
  return best ? `${best.brand.replace(/^(Google|Microsoft) /, '')} ${best.version}` : 'Chrome';
}

/** A random name for this profile that lasts until the browser closes. */
export async function profileKey(): Promise<string> {
  await sessionRestored;
  const { profile } = await browser.storage.session.get('profile');
  if (typeof profile === 'string') return profile;
  const fresh = nanoid();
  await browser.storage.session.set({ profile: fresh });
  return fresh;
}
