import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import { goTo, reloadPage } from '../page/navigation.ts';
import { type StoragePage, storageScript } from '../page/storage-script.ts';
import type { AuthState, Cookie, Database, OriginState } from '../shared/protocol/auth-state.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { siteOf } from '../shared/text/sites.ts';
import { inSpareTab, withBlankPages } from './blank-pages.ts';
import { confirmLoss } from './confirm.ts';
import { describeCookie, identityOf, readJar, setCookie } from './jar.ts';
import { sampleRecords } from './sample-records.ts';

export interface Loaded {
  url: string | null;
  title?: string;
  cookies: number;
  origins: string[];
  expired: string[];
  rejected: string[];
}

const holdsAnything = ({ localStorage, sessionStorage, indexedDB, opfs }: OriginState): boolean =>
  localStorage.length + sessionStorage.length + indexedDB.length + opfs.length > 0;

async function differing(
  page: StoragePage,
  state: OriginState,
  area: 'localStorage' | 'sessionStorage',
): Promise<string[]> {
  const held = new Map((await page.readItems(area)).map(({ name, value }) => [name, value]));
  return state[area]
    .filter(({ name, value }) => (held.get(name) ?? value) !== value)
    .map(({ name }) => `${area} ${name} of ${state.origin}`);
}

/** What an origin holds under the state's names: the items and files that differ, and the databases with records. */
async function overlapOf(page: StoragePage, state: OriginState): Promise<{ replaced: string[]; filled: Database[] }> {
  const [items, files, filled] = await Promise.all([
    differing(page, state, 'localStorage'),
    page.filesAtStake(state.opfs),
    page.filledAmong(state.indexedDB.map(({ name }) => name)),
  ]);
  return {
    replaced: [...items, ...files.map((path) => `file ${path} of ${state.origin}`)],
    filled: state.indexedDB.filter(({ name }) => filled.includes(name)),
  };
}

/** The survey of a load that only adds to the tab's own origin needs no spare tab. False if this is no such load. */
async function surveyInPlace(page: StoragePage, state: OriginState): Promise<boolean> {
  const [{ replaced, filled }, samples] = await Promise.all([overlapOf(page, state), sampleRecords(state.indexedDB)]);
  const isSmall = samples.every(({ stores }) => stores.every(({ records }) => records.length <= 1));
  if (replaced.length + filled.length > 0 || !isSmall) return false;
  await page.trySamples(JSON.stringify(samples));
  return true;
}

const withoutRecords = (key: string, value: unknown): unknown => (key === 'records' ? [] : value);

/** Finds what would be replaced, and what cannot be written, before anything is changed. */
async function survey(call: TabCall, cookies: Cookie[], origins: OriginState[]): Promise<string[]> {
  const held = new Map((await readJar(call)).map((cookie) => [identityOf(cookie), cookie.value]));
  const replacedCookies = cookies
    .filter((cookie) => (held.get(identityOf(cookie)) ?? cookie.value) !== cookie.value)
    .map((cookie) => `cookie ${describeCookie(cookie)}`);
  const replaced: string[] = [];
  const top = await call.topFrame();
  const here = origins.find(({ origin }) => origin === top.origin);
  if (here) replaced.push(...(await differing(storageScript.in(call, top), here, 'sessionStorage')));
  // A throwaway profile has nothing to lose, so only its databases and files need the trial.
  const surveyed = call.host.transport?.throwaway
    ? origins.filter(({ indexedDB, opfs }) => indexedDB.length + opfs.length > 0)
    : origins;
  if (!surveyed[0]) return [...replacedCookies, ...replaced];
  const isAllHere = here && origins.length === 1 && replaced.length === 0;
  if (isAllHere && (await surveyInPlace(storageScript.in(call, top), here))) return replacedCookies;
  await inSpareTab(call, surveyed[0].origin, async (visit) => {
    let page: StoragePage | undefined;
    let holdsRecords = false;
    for (const state of surveyed) {
      page = await visit(state.origin);
      const overlap = await overlapOf(page, state);
      const databases = await page.databasesAtStake(JSON.stringify(overlap.filled));
      replaced.push(...overlap.replaced, ...databases.map((name) => `database ${name} of ${state.origin}`));
      holdsRecords ||= overlap.filled.length > 0;
    }
    // With stored data at stake, the trial must also show that the disk has room. Cookies are set after all storage.
    const inFull = holdsRecords || replaced.length > 0;
    // Backwards, for the spare tab is still on the last origin.
    for (const state of surveyed.toReversed()) {
      if (state.indexedDB.length > 0) {
        page ??= await visit(state.origin);
        const databases = inFull ? state.indexedDB : await sampleRecords(state.indexedDB);
        // The tab's own connections end when it leaves its page, so whether others block is asked after that.
        await page.rehearseDatabases(JSON.stringify(databases), state !== here);
      }
      page = undefined;
    }
  });
  return [...replacedCookies, ...replaced];
}

export async function loadState(call: TabCall, state: AuthState, url: string | undefined): Promise<Loaded> {
  const isExpired = ({ session, expires }: Cookie): boolean => !session && expires * 1000 < Date.now();
  const cookies = state.cookies.filter((cookie) => !isExpired(cookie));
  const expired = state.cookies.filter(isExpired).map(describeCookie);
  const startedAt = call.watcher.url;
  const destination = url ?? state.url ?? (siteOf(startedAt) ? startedAt : state.origins[0]?.origin);
  const isLast = ({ origin }: OriginState): number =>
    Number(destination !== undefined && new URL(destination).origin === origin);
  const origins = state.origins.filter(holdsAnything).sort((a, b) => isLast(a) - isLast(b));
  if (expired.length > 0) call.warn(`expired, and left out: ${expired.join(', ')}`);
  if (cookies.length + origins.length === 0)
    throw new TabwireError('bad_state', 'everything in the state has expired', 'log in, then export the state again');
  if (origins.length > 0 && destination && !origins.some(isLast))
    call.warn(
      `the stored data is for ${origins.map(({ origin }) => origin).join(', ')}, and the tab opens ${new URL(destination).origin}`,
    );

  requireOnSite(
    call.watcher.consent,
    destination,
    ...cookies.map(({ domain }) => domain),
    ...origins.map(({ origin }) => origin),
  );
  await confirmLoss(call, 'replace', await survey(call, cookies, origins));
  if (origins.length > 0) {
    await withBlankPages(call, async (visit) => {
      for (const origin of origins) {
        // At the address itself where possible, so that the history gains no entry of ours.
        const page = await visit(isLast(origin) ? (destination as string) : origin.origin);
        await page.requireWritable(JSON.stringify(origin.indexedDB, withoutRecords));
        // First, for another tab can hold a lock on a file, and the survey does not see that.
        await page.writeFiles(origin.opfs);
        await page.writeItems('localStorage', origin.localStorage);
        await page.writeItems('sessionStorage', origin.sessionStorage);
        await page.writeDatabases(JSON.stringify(origin.indexedDB));
      }
    }).catch(async (error) => {
      if (siteOf(startedAt)) await goTo(call, startedAt).catch(debugError);
      throw error;
    });
  }
  const accepted = await Promise.all(cookies.map((cookie) => setCookie(call, cookie)));
  const rejected = cookies.filter((_, at) => !accepted[at]).map(describeCookie);
  if (rejected.length > 0) call.warn(`the browser rejected: ${rejected.join(', ')}`);
  if (origins.length === 0 && !accepted.includes(true))
    throw new TabwireError(
      'bad_state',
      'the browser rejected every cookie',
      'check their domain, and that SameSite=None and __Host- cookies are Secure',
    );

  const arrival = destination === undefined ? undefined : await open(call, destination);
  return {
    url: arrival?.url ?? null,
    title: arrival?.title,
    cookies: cookies.length - rejected.length,
    origins: origins.map(({ origin }) => origin),
    expired,
    rejected,
  };
}

async function open(call: TabCall, url: string): Promise<{ url: string; title: string }> {
  const onlyFragment = url.includes('#') && url.split('#')[0] === call.watcher.url.split('#')[0];
  try {
    const arrival = await goTo(call, url);
    return onlyFragment ? await reloadPage(call) : arrival;
  } catch (error) {
    if (codeOf(error) !== 'navigation_failed') throw error;
    throw new TabwireError(
      'navigation_failed',
      `the state is loaded, but Tabwire ${messageOf(error)}`,
      (error as TabwireError).hint,
    );
  }
}
