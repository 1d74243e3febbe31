const WEB_STORE =
  /^https:\/\/(chromewebstore\.google\.com|chrome\.google\.com\/webstore|microsoftedge\.microsoft\.com\/addons)(\/|$)/;

export function isExtensionUrl(url: string): boolean {
  return /^(blob:|filesystem:)?(chrome-)?extension:/i.test(url);
}

/** Why a tab at this address cannot be attached, if it cannot. */
export function restrictionOf(url: string): string | undefined {
  if (WEB_STORE.test(url)) return 'Chrome keeps extensions out of the extension store';
  // Tabwire's own pages count too: a terminal that could drive the popup could attach any tab.
  if (isExtensionUrl(url)) return 'Extension pages cannot be attached';
  if (url === '' || /^(https?:|file:|blob:|data:|about:blank)/.test(url)) return undefined;
  return `Chrome keeps extensions out of its own pages (${url.split(':')[0]}://)`;
}
