import { confirmLoss } from '../../auth/confirm.ts';
import { loginCookies, summarise } from '../../auth/export.ts';
import {
  cookiesOfSites,
  deleteCookies,
  describeCookie,
  identityOf,
  isSentToHost,
  isTracking,
  looksLikeLogin,
  readJar,
  requireSite,
  setCookie,
} from '../../auth/jar.ts';
import { toNetscape } from '../../auth/netscape.ts';
import { requireOnSite } from '../../call/consent.ts';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { choice, flag, list, outFile, text, yesField } from '../../shared/command/fields.ts';
import { checkShape } from '../../shared/command/json-file.ts';
import { type Cookie, cookieSchema } from '../../shared/protocol/auth-state.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { parseDuration } from '../../shared/text/duration.ts';
import { columns, lines, plural, shorten } from '../../shared/text/layout.ts';
import { MASK } from '../../shared/text/masking/masking.ts';
import { refuseMaskedValue } from '../../shared/text/masking/refuse-mask.ts';
import { siteNamed, siteOf, siteOfHost } from '../../shared/text/sites.ts';

const identity = {
  name: text('name', "The cookie's name"),
  domain: text('domain', 'Its domain; a leading dot includes subdomains').optional(),
  path: text('path', 'Its path').optional(),
};

const shown = (call: TabCall, cookie: Cookie): Cookie => (call.showValues ? cookie : { ...cookie, value: MASK });
const bare = (domain: string): string => domain.replace(/^\./, '').toLowerCase();

async function siteCookies(call: TabCall, domain?: string): Promise<Cookie[]> {
  await call.attached();
  requireOnSite(call.watcher.consent, domain);
  const site = domain === undefined ? requireSite(call.watcher.url) : siteNamed(domain);
  const embedded = domain === undefined ? call.watcher.frames.within().flatMap(({ url }) => siteOf(url) ?? []) : [];
  return cookiesOfSites(await readJar(call), siteOf(call.watcher.url) ?? site, new Set([site]), new Set(embedded));
}

async function theCookie(
  call: TabCall,
  { name, domain, path }: { name: string; domain?: string; path?: string },
): Promise<Cookie> {
  const named = (await siteCookies(call, domain)).filter(
    (it) => it.name === name && (path ?? it.path) === it.path && bare(domain ?? it.domain) === bare(it.domain),
  );
  const found = named.some((it) => it.domain === domain) ? named.filter((it) => it.domain === domain) : named;
  if (found.length === 1) return found[0] as Cookie;
  if (found.length === 0)
    throw new TabwireError(
      'no_cookie',
      `there is no cookie ${JSON.stringify(name)} here`,
      '`tabwire auth cookies` lists them',
    );
  throw new TabwireError(
    'ambiguous',
    `${found.length} cookies have that name: ${found.map(describeCookie).join(', ')}`,
    'add --domain and --path',
  );
}

function cookieTable(cookies: Cookie[]): string {
  const rows = cookies.map((it) => [
    it.name,
    shorten(it.value, 4096),
    `${it.domain}${it.path}`,
    it.session ? 'session' : new Date(it.expires * 1000).toISOString().slice(0, 16),
    [
      it.httpOnly && 'HttpOnly',
      it.secure && 'Secure',
      !it.sameSiteUnspecified && `SameSite=${it.sameSite}`,
      it.partitionKey && 'Partitioned',
    ]
      .filter(Boolean)
      .join(' '),
  ]);
  return cookies.length === 0 ? 'no cookies' : columns([['NAME', 'VALUE', 'FOR', 'EXPIRES (UTC)', 'FLAGS'], ...rows]);
}

export const ls = defineCommand({
  name: 'auth cookies',
  aliases: ['auth cookies ls', 'auth cookies list'],
  summary: "List the cookies of the tab's site",
  examples: ['auth cookies', 'auth cookies ls --domain example.com --show-values'],
  input: {
    domain: text('site', 'Of this site instead').optional(),
    forOrigin: flag("Only those that are sent to the tab's host"),
    excludeTracking: flag('Leave out those of well-known analytics and advertising scripts'),
  },
  changesPage: false,
  needsNoPage: true,
  run: async ({ domain, forOrigin, excludeTracking }, call) => ({
    cookies: (await siteCookies(call, domain))
      .filter((it) => !forOrigin || isSentToHost(it, new URL(call.watcher.url).hostname))
      .filter((it) => !excludeTracking || !isTracking(it))
      .map((cookie) => shown(call, cookie)),
  }),
  text: ({ cookies }) => cookieTable(cookies),
});

export const get = defineCommand({
  name: 'auth cookies get',
  summary: 'Show one cookie',
  examples: ['auth cookies get sid --show-values'],
  args: ['name'],
  input: identity,
  changesPage: false,
  needsNoPage: true,
  run: async (input, call) => ({ cookie: shown(call, await theCookie(call, input)) }),
  text: ({ cookie }) => cookieTable([cookie]),
});

function parseExpiry(given: string): number {
  const time = /^\d+(\.\d+)?$/.test(given)
    ? Number(given) * 1000
    : /^[\d.]+[a-z]+$/.test(given)
      ? Date.now() + parseDuration(given)
      : Date.parse(given);
  if (time > Date.now()) return time / 1000;
  throw badInput(
    `${JSON.stringify(given)} is not a time in the future`,
    'give a duration such as 7d, a date, or seconds since 1970',
  );
}

export const set = defineCommand({
  name: 'auth cookies set',
  summary: 'Set a cookie',
  details: "By default for the tab's host, on the path /, until the browser closes.",
  examples: ['auth cookies set theme dark', 'auth cookies set sid abc --http-only --same-site lax --expires 7d'],
  args: ['name', 'value'],
  input: {
    ...identity,
    value: text('value', 'Its value'),
    secure: flag('Only over HTTPS'),
    httpOnly: flag('Hidden from scripts'),
    sameSite: text('strict|lax|none', 'Its SameSite attribute').optional(),
    expires: text('time', 'A duration, a date, or seconds since 1970').transform(parseExpiry).optional(),
    ...yesField,
  },
  changesPage: true,
  async run(input, call) {
    refuseMaskedValue(input.name, input.value);
    if (input.domain === undefined) requireSite(call.watcher.url);
    const cookie = checkShape(
      cookieSchema,
      { ...input, domain: input.domain ?? new URL(call.watcher.url).hostname },
      'the cookie',
      'bad_input',
      'see --help',
    );
    const replaced = (await readJar(call)).filter(
      (it) => identityOf(it) === identityOf(cookie) && it.value !== cookie.value && looksLikeLogin(it),
    );
    await confirmLoss(call, 'replace a login cookie', replaced.map(describeCookie));
    if (await setCookie(call, cookie)) return { cookie: shown(call, cookie) };
    throw new TabwireError(
      'cookie_rejected',
      `the browser rejected ${describeCookie(cookie)}`,
      'SameSite=None and names with __Secure- or __Host- need --secure; values take no ; and at most 4 KB',
    );
  },
  text: ({ cookie }) => `set ${describeCookie(cookie)}`,
});

export const remove = defineCommand({
  name: 'auth cookies delete',
  summary: 'Delete one cookie',
  examples: ['auth cookies delete theme'],
  args: ['name'],
  input: { ...identity, ...yesField },
  changesPage: true,
  async run(input, call) {
    const cookie = await theCookie(call, input);
    await deleteCookies(call, [cookie]);
    return { cookie: shown(call, cookie) };
  },
  text: ({ cookie }) => `deleted ${describeCookie(cookie)}`,
});

export const clear = defineCommand({
  name: 'auth cookies clear',
  summary: 'Delete the cookies of one scope',
  examples: ['auth cookies clear --site --dry-run', 'auth cookies clear --for-origin --auth-only --yes'],
  input: {
    forOrigin: flag("Those that are sent to the tab's host"),
    site: flag("Those of the tab's site"),
    domain: text('domain', 'Those of this domain and its subdomains').optional(),
    browserContext: flag('Those of the whole profile'),
    sessionOnly: flag('Only session cookies'),
    authOnly: flag('Only those that look like a login'),
    dryRun: flag('Only say what would be deleted'),
    ...yesField,
  },
  changesPage: true,
  async run({ forOrigin, site, domain, browserContext, sessionOnly, authOnly, dryRun = false }, call) {
    if ([forOrigin, site, domain, browserContext].filter(Boolean).length !== 1)
      throw badInput('clear needs exactly one scope', 'give --for-origin, --site, --domain or --browser-context');
    const { url } = call.watcher;
    const inScope = (it: Cookie): boolean =>
      forOrigin
        ? isSentToHost(it, new URL(url).hostname)
        : !domain || `.${bare(it.domain)}`.endsWith(`.${bare(domain)}`);
    const cookies = (browserContext ? await readJar(call) : await siteCookies(call, domain)).filter(
      (it) => inScope(it) && (!sessionOnly || it.session) && (!authOnly || looksLikeLogin(it)),
    );
    if (!dryRun && cookies.length > 1)
      await confirmLoss(
        call,
        `delete ${cookies.length} cookies of ${plural(new Set(cookies.map((it) => siteOfHost(it.domain))).size, 'site')}`,
        cookies.map(describeCookie),
      );
    if (!dryRun) await deleteCookies(call, cookies);
    return { dryRun, count: cookies.length, cookies: cookies.map((cookie) => shown(call, cookie)) };
  },
  text: ({ dryRun, cookies }) =>
    lines(
      cookies.map(describeCookie).join('\n'),
      `${dryRun ? 'would delete' : 'deleted'} ${plural(cookies.length, 'cookie')}`,
    ),
});

export const exportCookies = defineCommand({
  name: 'auth export-cookies',
  summary: "Export the login's cookies for curl and other tools",
  details: "`header` gives the value of a Cookie header for the tab's address, or for `--url`.",
  examples: ['auth export-cookies --format netscape --out cookies.txt', 'auth export-cookies --format header'],
  input: {
    format: choice(['netscape', 'json', 'header'], 'The form of the output').default('netscape'),
    domain: list('site', "Also this site's cookies").optional(),
    url: text('url', 'For --format header: the address that it is for').optional(),
    out: outFile('The file to write, with mode 0600'),
  },
  changesPage: false,
  verbatim: true,
  async run(
    { format, domain, url = '', out = '-' },
    call,
  ): Promise<{ path?: string; content?: string; cookies?: Cookie[] }> {
    const all = await loginCookies(call, domain);
    let cookies =
      format === 'json'
        ? all
        : all.filter(
            ({ partitionKey, domain: host }) => partitionKey === undefined || siteOf(partitionKey) === siteOfHost(host),
          );
    if (format === 'netscape' && cookies.length < all.length)
      call.warn(`${plural(all.length - cookies.length, 'partitioned cookie')} left out: the format cannot hold them`);
    if (format === 'header') {
      if (!URL.canParse(url, call.watcher.url))
        throw badInput(`${JSON.stringify(url)} is not a valid address`, 'give a URL or a path');
      const { hostname, pathname } = new URL(url, call.watcher.url);
      cookies = cookies
        .filter((it) => isSentToHost(it, hostname) && `${pathname}/`.startsWith(it.path.replace(/\/?$/, '/')))
        .sort((a, b) => b.path.length - a.path.length);
    }
    const content =
      format === 'netscape'
        ? toNetscape(cookies)
        : format === 'json'
          ? JSON.stringify(cookies, null, 2)
          : cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
    const path =
      out === '-' ? undefined : await call.writeFile(out, `${content}\n`, { secret: true, credential: true });
    call.note(`exported ${summarise(cookies, [])}`);
    return path === undefined ? { content, cookies } : { path };
  },
  text: ({ path, content = '' }) => path ?? content,
});
