import type { CookieAttributes } from './request-record.ts';

interface HarCookie {
  name: string;
  value: string;
  path?: string;
  domain?: string;
  expires?: string;
  httpOnly?: boolean;
  secure?: boolean;
  sameSite?: string;
}

function pairOf(text: string): [name: string, value: string] {
  const [name = '', ...value] = text.split('=');
  return [name.trim(), value.join('=').trim()];
}

export function requestCookies(header = ''): HarCookie[] {
  return header
    .split(';')
    .filter((part) => part.includes('='))
    .map(pairOf)
    .map(([name, value]) => ({ name, value }));
}

/** `time` is when the response came, which `Max-Age` counts from. */
export function responseCookies(header: string | undefined, time: number): HarCookie[] {
  return (header?.split('\n') ?? []).flatMap((line) => {
    const [first, ...rest] = line.split(';');
    const attributes = new Map(rest.map(pairOf).map(([name, value]) => [name.toLowerCase(), value]));
    const maxAge = attributes.get('max-age') ?? '';
    const end = new Date(/^-?\d+$/.test(maxAge) ? time + Number(maxAge) * 1000 : (attributes.get('expires') ?? ''));
    return requestCookies(first).map((cookie) => ({
      ...cookie,
      path: attributes.get('path'),
      domain: attributes.get('domain'),
      expires: Number.isNaN(end.getTime()) ? undefined : end.toISOString(),
      httpOnly: attributes.has('httponly'),
      secure: attributes.has('secure'),
      sameSite: ['Strict', 'Lax', 'None'].find((it) => it.toLowerCase() === attributes.get('samesite')?.toLowerCase()),
    }));
  });
}

/** The cookies that a request carried, with the attributes that Chrome reported for them. */
export function withAttributes(cookies: HarCookie[], attributes: CookieAttributes[] = []): HarCookie[] {
  const left = [...attributes];
  return cookies.map((cookie) => {
    const at = left.findIndex(({ name }) => name === cookie.name);
    const [known] = at < 0 ? [] : left.splice(at, 1);
    if (!known) return cookie;
    return {
      ...cookie,
      ...known,
      expires: known.expires > 0 ? new Date(known.expires * 1000).toISOString() : undefined,
    };
  });
}
