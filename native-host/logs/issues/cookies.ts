/** Cookies go by their names here. No value is ever read. */

import type { Protocol } from 'devtools-protocol';
import { cookieNameIn } from '../../network/blocked-cookies.ts';
import type { BlockedCookie, RequestRecord } from '../../network/request-record.ts';
import { shorten } from '../../shared/text/layout.ts';
import { type Explanation, inWords } from './explanation.ts';

const CROSS_SITE = 'set it with "SameSite=None; Secure", or serve both from one site';

/** The Audits and Network domains have different names for one cause. The first that fits is the one to mend. */
const CAUSES: [reason: RegExp, advice: string][] = [
  [/SameSiteNoneInsecure/, 'it has SameSite=None without Secure; add Secure'],
  [/InvalidDomain/, 'its Domain does not cover the host that set it; correct the Domain, or leave it out'],
  [/DomainNonASCII/, 'its Domain is not ASCII; write it in Punycode'],
  [/OverwriteSecure/, 'it would replace a Secure cookie over http; use https'],
  [/SecureOnly/, 'it is Secure, and the address is not; use https'],
  [
    /InvalidPrefix/,
    'its name has a prefix whose rules it breaks; add Secure, and for __Host- use Path=/ and no Domain',
  ],
  [/Downgrade/, 'the request changes scheme or is redirected across sites; use https and one site throughout'],
  [/SameSiteUnspecified/, `it has no SameSite, which counts as Lax, and the request is cross-site; ${CROSS_SITE}`],
  [/SameSiteLax/, `it has SameSite=Lax, and the request is cross-site; ${CROSS_SITE}`],
  [/SameSiteStrict/, `it has SameSite=Strict, and the request is cross-site; ${CROSS_SITE}`],
  [/ThirdParty/, 'it is a third-party cookie; add Partitioned, or serve both from one site'],
  [
    /UserPreferences/,
    "the browser's settings block it; if it is a third-party cookie, add Partitioned or serve both from one site",
  ],
  [/ExceedsMaxSize/, 'it is too long; keep name and value under 4096 bytes, and each attribute under 1024'],
  [/(Port|Scheme)Mismatch/, 'it was set on another port or scheme; set it from the origin that reads it'],
  [/SyntaxError|DisallowedCharacter|NoCookieContent/, 'it is malformed; correct the Set-Cookie header'],
];

function explain({ name, reasons, operation }: BlockedCookie, isBlocked: boolean): Explanation {
  const [pattern, advice] = CAUSES.find(([cause]) => reasons.some((reason) => cause.test(reason))) ?? [];
  const reason = reasons.find((it) => pattern?.test(it) ?? true) ?? 'Unknown';
  const outcome = isBlocked ? `was not ${operation === 'set' ? 'stored' : 'sent'}` : 'may stop working';
  return {
    kind: 'cookie',
    reason: reason.replace(/^(Exclude|Warn|Schemeful)/, ''),
    level: isBlocked ? 'error' : 'warning',
    text: `${name ? JSON.stringify(shorten(name, 100)) : 'one without a name'} ${outcome}, as ${advice ?? `Chrome reports: ${inWords(reason)}`}`,
  };
}

export function explainCookie(details: Protocol.Audits.CookieIssueDetails): Explanation {
  const { cookie, rawCookieLine = '', cookieExclusionReasons, cookieWarningReasons, request, cookieUrl } = details;
  const isBlocked = cookieExclusionReasons.length > 0;
  const name = cookie?.name ?? cookieNameIn(rawCookieLine);
  const reasons = isBlocked ? cookieExclusionReasons : cookieWarningReasons;
  const operation = details.operation === 'SetCookie' ? 'set' : 'send';
  return {
    ...explain({ name, reasons, operation }, isBlocked),
    url: request?.url || cookieUrl,
    requestId: request?.requestId,
  };
}

/** Chrome raises no issue for a wrong Domain, a Secure cookie over http, or a SameSite that does as it says. */
export function explainBlockedCookies({ blockedCookies = [], url, requestId, type }: RequestRecord): Explanation[] {
  // Pictures and scripts of other sites go without those sites' logins all day, and nobody minds.
  const wantsLogin = /^(fetch|xhr|document|eventsource)$/.test(type);
  return blockedCookies
    .filter(({ operation }) => operation === 'set' || wantsLogin)
    .map((cookie) => ({ ...explain(cookie, true), url, requestId }));
}
