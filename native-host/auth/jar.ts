/** The profile's cookies. One tab can reach them all, so every use picks from them by site. */
import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { type Cookie, cookieSchema } from '../shared/protocol/auth-state.ts';
import { codeOf, TabwireError } from '../shared/protocol/errors.ts';
import { isSecretName } from '../shared/text/masking/masking.ts';
import { siteOf, siteOfHost } from '../shared/text/sites.ts';

export async function readJar(call: TabCall): Promise<Cookie[]> {
  // Unlike Storage.getCookies, this is the tab's own jar in an incognito window too.
  const { cookies } = await call
    .sendToBrowser('Network.getAllCookies')
    .catch((error) =>
      codeOf(error) === 'cdp_error' ? call.sendToBrowser('Storage.getCookies', {}) : Promise.reject(error),
    );
  return cookies
    .flatMap((cookie) => (cookie.partitionKeyOpaque ? [] : (cookieSchema.safeParse(cookie).data ?? [])))
    .sort((a, b) => (identityOf(a) < identityOf(b) ? -1 : 1));
}

export function identityOf({ domain, path, name, partitionKey = '' }: Cookie): string {
  return `${domain}${path} ${name} ${partitionKey}`;
}

export function describeCookie({ name, domain, path }: Cookie): string {
  return `${name} (${domain}${path})`;
}

export function looksLikeLogin({ name, httpOnly }: Cookie): boolean {
  return httpOnly || isSecretName(name) || /sess|login|remember|jwt/i.test(name);
}

/** Google, Meta, Yandex, Microsoft, TikTok, Hotjar, Matomo, Mixpanel, Amplitude, Segment and HubSpot. */
const TRACKING_NAME =
  /^(_(ga|gid|gat|gac|gcl|fbp|fbc|ym|clck|clsk|uetsid|uetvid|ttp|pk)(_|$)|__(utm|gads|gpi|hstc|hssc|hssrc)|_hj|mp_.*_mixpanel$|(amp|amplitude|ajs)_|hubspotutk$)/i;

export function isTracking({ name }: Cookie): boolean {
  return TRACKING_NAME.test(name);
}

export function requireSite(url: string): string {
  const site = siteOf(url);
  if (site) return site;
  throw new TabwireError('no_site', `the tab is on ${url.slice(0, 80)}, which is not a site`, 'go to the site first');
}

/** The cookies of `sites`, and those of `embedded` sites that are partitioned under `topSite`. */
export function cookiesOfSites(
  jar: Cookie[],
  topSite: string,
  sites: Set<string>,
  embedded = new Set<string>(),
): Cookie[] {
  return jar.filter(({ domain, partitionKey }) => {
    const site = siteOfHost(domain);
    if (partitionKey === undefined) return sites.has(site);
    const under = siteOf(partitionKey);
    return under === topSite ? sites.has(site) || embedded.has(site) : under === site && sites.has(site);
  });
}

export function isSentToHost({ domain }: Cookie, host: string): boolean {
  return domain.startsWith('.') ? `.${host}`.endsWith(domain) : domain === host;
}

function partitionOf({
  partitionKey,
  _crHasCrossSiteAncestor = true,
}: Cookie): Protocol.Network.CookiePartitionKey | undefined {
  return partitionKey === undefined
    ? undefined
    : { topLevelSite: partitionKey, hasCrossSiteAncestor: _crHasCrossSiteAncestor };
}

/** False if the browser does not accept the cookie. */
export async function setCookie(call: TabCall, cookie: Cookie): Promise<boolean> {
  const { name, value, domain, path, secure, httpOnly, session, expires, sameSite, sameSiteUnspecified, priority } =
    cookie;
  const params = {
    name,
    value,
    domain,
    path,
    secure,
    httpOnly,
    priority,
    expires: session ? undefined : expires,
    sameSite: sameSiteUnspecified ? undefined : sameSite,
  };
  try {
    return (await call.sendToBrowser('Network.setCookie', { ...params, partitionKey: partitionOf(cookie) })).success;
  } catch (error) {
    if (codeOf(error) === 'cdp_error') return false;
    throw error;
  }
}

export async function deleteCookies(call: TabCall, cookies: Cookie[]): Promise<void> {
  await Promise.all(
    cookies.map((cookie) =>
      call.sendToBrowser('Network.deleteCookies', {
        name: cookie.name,
        domain: cookie.domain,
        path: cookie.path,
        partitionKey: partitionOf(cookie),
      }),
    ),
  );
}
