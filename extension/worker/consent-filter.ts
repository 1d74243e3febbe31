/** Holds CDP to what the person has allowed for a tab, whatever the host asks. */

import type { Protocol } from 'devtools-protocol';
import { type Consent, offSiteRefusal, readOnlyRefusal } from '../../native-host/shared/protocol/consent.ts';
import { evictOldest } from '../../native-host/shared/protocol/evict.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';
import { isOnSite, siteOfHost } from '../../native-host/shared/text/sites.ts';

const CHANGING =
  /^(Input\.|Storage\.(set|clear)|Network\.(setCookie|deleteCookies)|Page\.(navigate|reload|close|crash|handleJavaScriptDialog)|DOM\.(set|remove))/;
const NAMES_PLACES =
  /^((Network|Storage|CacheStorage|DOMStorage|IndexedDB|FileSystem)\.|Page\.(navigate|deleteCookie)$|Fetch\.continueRequest$)/;
const REMEMBERED_REQUESTS = 2000;

type Fields = Record<string, unknown>;

/** Every address, origin and domain in a command's parameters. */
function placesIn(params: Fields): string[] {
  const {
    url,
    urls,
    origin,
    securityOrigin,
    ownerOrigin,
    storageKey,
    domain,
    cookies,
    storageId,
    storageBucket,
    cacheId,
  } = params;
  const nested = [cookies, storageId, storageBucket]
    .flat()
    .flatMap((inner) => (inner ? placesIn(inner as Fields) : []));
  const host = typeof domain === 'string' && domain ? `https://${domain.replace(/^\./, '')}` : undefined;
  return [
    ...[url, urls, origin, securityOrigin, ownerOrigin, storageKey, cacheId, host]
      .flat()
      .filter((place) => typeof place === 'string'),
    ...nested,
  ];
}

export function checkConsent({ readOnly, site }: Consent, { method, params = {} }: CdpRequest): void {
  if (readOnly && CHANGING.test(method)) throw readOnlyRefusal(`${method} changes it`);
  const outside =
    site &&
    NAMES_PLACES.test(method) &&
    method !== 'Network.setBlockedURLs' &&
    placesIn(params as Fields).find((place) => !isOnSite(site, place));
  if (outside) throw offSiteRefusal(site, outside);
}

export function limitResult({ site }: Consent, result: unknown): unknown {
  const { cookies } = (result ?? {}) as { cookies?: { domain: string }[] };
  return site && cookies ? { cookies: cookies.filter(({ domain }) => siteOfHost(domain) === site) } : result;
}

function withoutCookies(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.filter((item) => !/cookie$/i.test(item?.name ?? '')).map(withoutCookies);
  const kept = Object.entries(value).filter(([key]) => !/^(set-)?cookie$|headersText$/i.test(key));
  return Object.fromEntries(kept.map(([key, item]) => [key, key.endsWith('Cookies') ? [] : withoutCookies(item)]));
}

/** A page's requests to other sites carry those sites' cookies. They are taken out of what the host gets to see. */
export class EventLimiter {
  private readonly ownRequests = new Set<string>();
  private readonly seenRequests = new Set<string>();

  /** Undefined for an event that is all about another site. */
  limit(site: string, method: string, params: Fields): Fields | undefined {
    if (method === 'Audits.issueAdded')
      return this.isOwnIssue(site, params.issue as Protocol.Audits.InspectorIssue) ? params : undefined;
    if (method === 'Network.requestWillBeSent')
      evictOldest(this.seenRequests.add(params.requestId as string), REMEMBERED_REQUESTS);
    if (!/^(Network|Fetch)\./.test(method)) return params;
    const {
      requestId,
      request,
      url = request?.url,
    } = params as { requestId: string; request?: { url?: string }; url?: string };
    // The headers of a redirect's steps come apart from them, so after one nothing is taken for the site's own.
    if (url !== undefined && isOnSite(site, url) && !params.redirectResponse) this.ownRequests.add(requestId);
    else if (url !== undefined) this.ownRequests.delete(requestId);
    evictOldest(this.ownRequests, REMEMBERED_REQUESTS);
    const { associatedCookies = [] } = params as { associatedCookies?: { cookie: { domain: string } }[] };
    const isOwn =
      this.ownRequests.has(requestId) && associatedCookies.every(({ cookie }) => siteOfHost(cookie.domain) === site);
    return isOwn ? params : (withoutCookies(params) as Fields);
  }

  /** The page's session also gets the issues of other sites' cookies, and those of their frames that have gone. */
  private isOwnIssue(site: string, { code, details }: Protocol.Audits.InspectorIssue): boolean {
    const { cookieIssueDetails: about, corsIssueDetails: cors, mixedContentIssueDetails: mixed } = details;
    if (about) {
      const { cookie, cookieUrl, request } = about;
      const places = [cookieUrl, request?.url, cookie && `https://${cookie.domain.replace(/^\./, '')}`];
      return places.some(Boolean) && places.every((place) => !place || isOnSite(site, place));
    }
    if (/^(BounceTracking|CookieDeprecationMetadata)Issue$/.test(code)) return false;
    const { request } = (Object.values(details)[0] ?? {}) as { request?: Protocol.Audits.AffectedRequest };
    if (this.seenRequests.has(request?.requestId ?? '')) return true;
    if (cors?.initiatorOrigin) return isOnSite(site, cors.initiatorOrigin);
    // A frame's navigation is reported by the browser, for the whole tab.
    if (mixed && mixed.resourceType !== 'Frame') return isOnSite(site, mixed.mainResourceURL);
    return isOnSite(site, request?.url ?? mixed?.insecureURL ?? '');
  }
}
