import { TabwireError } from './errors.ts';

/** What the person has allowed for one tab. Only the popup changes it. */
export interface Consent {
  readOnly?: boolean;
  /** Set by "Stay on this site". */
  site?: string;
}

export function readOnlyRefusal(what: string): TabwireError {
  return new TabwireError(
    'read_only',
    `the tab is read-only, and ${what}`,
    'only the user can switch Read-only off, in the Tabwire popup',
  );
}

export function offSiteRefusal(site: string, other: string): TabwireError {
  return new TabwireError(
    'off_site',
    `the tab must stay on ${site}, and ${other.slice(0, 200)} is not part of it`,
    'only the user can switch "Stay on this site" off, in the Tabwire popup',
  );
}

export function describeConsent({ readOnly, site }: Consent): string[] {
  return [...(readOnly ? ['read-only'] : []), ...(site ? [`stays on ${site}`] : [])];
}
