import type { Protocol } from 'devtools-protocol';
import type { BlockedCookie } from './request-record.ts';

/** A cookie for another host or path was never meant for the request. */
const NOT_MEANT = /^(DomainMismatch|NotOnPath)$/;

export function unsentCookies(cookies: Protocol.Network.AssociatedCookie[]): BlockedCookie[] {
  return cookies
    .filter(({ blockedReasons }) => blockedReasons.length > 0 && !blockedReasons.some((it) => NOT_MEANT.test(it)))
    .map(({ cookie, blockedReasons }) => ({ name: cookie.name, operation: 'send', reasons: blockedReasons }));
}

export function unstoredCookies(cookies: Protocol.Network.BlockedSetCookieWithReason[] = []): BlockedCookie[] {
  return cookies.map(({ cookie, cookieLine, blockedReasons }) => ({
    name: cookie?.name ?? cookieNameIn(cookieLine),
    operation: 'set',
    reasons: blockedReasons,
  }));
}

/** A line without `=` is all value. */
export const cookieNameIn = (line: string): string => /^([^=;]*)=/.exec(line)?.[1]?.trim() ?? '';
