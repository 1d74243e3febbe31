import { getDomain } from 'tldts';

/** The registrable domain of a host name, by the public suffix list. An IP address or `localhost` is its own site. */
export function siteOfHost(host: string): string {
  const name = host.replace(/^\./, '').toLowerCase();
  return getDomain(name, { allowPrivateDomains: true }) ?? name;
}

/** Undefined for an address without a host, such as about:blank. */
export function siteOf(url: string): string | undefined {
  return /^(https?|wss?):/.test(url) && URL.canParse(url) ? siteOfHost(new URL(url).hostname) : undefined;
}

/** `example.com`, `.example.com` and `https://app.example.com/x` all name one site. */
export function siteNamed(given: string): string {
  return siteOf(given) ?? siteOfHost(given.replace(/[:/].*/, ''));
}

/** An empty page is on every site: a new tab starts there. */
export function isOnSite(site: string | undefined, url: string): boolean {
  return site === undefined || /^(about:blank)?$/.test(url) || siteOf(url.replace(/^blob:/, '')) === site;
}
