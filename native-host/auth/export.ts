import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import { storageScript } from '../page/storage-script.ts';
import { readTitle } from '../page/title.ts';
import type { Cookie, OriginState } from '../shared/protocol/auth-state.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import { forPlaywright, playwrightWarnings } from '../shared/protocol/playwright-state.ts';
import { plural } from '../shared/text/layout.ts';
import { siteNamed, siteOf, siteOfHost } from '../shared/text/sites.ts';
import { cookiesOfSites, looksLikeLogin, readJar, requireSite } from './jar.ts';
import { VisitedHosts } from './visited-hosts.ts';

/** The cookies that make up the tab's login, and no others. */
export async function loginCookies(call: TabCall, extraDomains: string[] = []): Promise<Cookie[]> {
  const { url, frames } = call.watcher;
  const visited = call.watcher.part(VisitedHosts);
  const site = requireSite(url);
  requireOnSite(call.watcher.consent, ...extraDomains);
  const sites = new Set([site, ...[...visited.pages].map(siteOfHost), ...extraDomains.map(siteNamed)]);
  const embedded = new Set([
    ...[...visited.frames].map(siteOfHost),
    ...frames.within().flatMap((frame) => siteOf(frame.url) ?? []),
  ]);
  const cookies = cookiesOfSites(await readJar(call), site, sites, embedded);
  if (call.watcher.capture === 'light')
    call.note('capture is light, so a site that only redirected the tab is not known; name one with --domain');
  for (const extra of extraDomains) {
    if (!cookies.some(({ domain }) => siteOfHost(domain) === siteNamed(extra)))
      call.warn(`there are no cookies for ${extra}`);
  }
  return cookies;
}

export async function captureState(call: TabCall, domains: string[] | undefined, withDatabases: boolean) {
  const { watcher } = call;
  const top = await call.topFrame();
  const site = requireSite(top.url);
  const origins: OriginState[] = [];
  let schemaVersion = 1;
  // Frames of the same site share the page's storage partition, so what they hold can be put back.
  const isOwn = (frame: typeof top | undefined): boolean =>
    !frame || (siteOf(frame.origin) === site && isOwn(watcher.frames.get(frame.parentId)));
  for (const frame of watcher.frames.within(top).filter(isOwn)) {
    if (origins.some(({ origin }) => origin === frame.origin)) continue;
    const page = storageScript.in(call, frame);
    const [localStorage, sessionStorage, stored] = await Promise.all([
      page.readItems('localStorage'),
      page.readItems('sessionStorage'),
      withDatabases ? page.readDatabases() : undefined,
    ]);
    for (const loss of stored?.losses ?? [])
      call.warn(`${loss}, which cannot be copied; a login that rests on it will not carry over`);
    const kinds = stored?.kinds ?? {};
    for (const warning of playwrightWarnings(kinds)) call.warn(warning);
    // Version 1 spells these two in another way, so its readers are told to update.
    if (Object.values(kinds).some((held) => held.includes('Map') || held.includes('Set'))) schemaVersion = 2;
    origins.push({ origin: frame.origin, localStorage, sessionStorage, indexedDB: stored?.databases ?? [], opfs: [] });
  }
  const cookies = await loginCookies(call, domains);
  return {
    ok: true,
    url: top.url,
    origin: new URL(top.url).origin,
    cookies,
    origins: origins.map(forPlaywright),
    metadata: {
      schemaVersion,
      exportedAt: new Date().toISOString(),
      exportedBy: `tabwire ${VERSION}`,
      source: { watcherId: watcher.id, watcherSource: call.host.kind },
      page: { title: await readTitle(call, top), siteDomain: site },
      capture: { cookieCount: cookies.length },
      authHints: { authCookieNames: cookies.filter(looksLikeLogin).map(({ name }) => name) },
      recommendedStartupUrl: top.url,
    },
  };
}

export function summarise(cookies: Cookie[], origins: ReturnType<typeof forPlaywright>[]): string {
  const sites = [...new Set(cookies.map(({ domain }) => siteOfHost(domain)))];
  const total = (key: Exclude<keyof (typeof origins)[number], 'origin'>): number =>
    origins.reduce((sum, origin) => sum + (origin[key]?.length ?? 0), 0);
  const [first] = cookies
    .filter((cookie) => looksLikeLogin(cookie) && !cookie.session)
    .sort((a, b) => a.expires - b.expires);
  const stored = `, ${total('localStorage')} localStorage and ${total('sessionStorage')} sessionStorage keys, ${plural(total('indexedDB') + total('emptyDatabases'), 'database')}`;
  const expiry = first
    ? `; the login cookie ${first.name} expires first, at ${new Date(first.expires * 1000).toISOString().replace(/\.\d+/, '')}`
    : '';
  return `${plural(cookies.length, 'cookie')}${sites.length > 0 ? ` (${sites.join(', ')})` : ''}${origins.length > 0 ? stored : ''}${expiry}`;
}
