import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import { SignInPrompt, signInError } from '../network/sign-in-prompt.ts';
import { choice } from '../shared/command/fields.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { lines } from '../shared/text/layout.ts';
import type { Frame } from '../watcher/frame.ts';
import { isPageChange } from '../watcher/session.ts';
import { documentOutcome } from './document-request.ts';
import { pageScript } from './elements/page-api.ts';
import { readTitle } from './title.ts';

const STAGES = { commit: undefined, domcontentloaded: 'DOMContentLoaded', load: 'load' } as const;
export type Stage = keyof typeof STAGES;

const EVENTS_ON_MS = 5000;
const PDF_VIEWER_MS = 1000;
const ERROR_PAGE_MS = 1000;
const RESTORE_MS = 2000;
const TOLD_TITLE_MS = 50;

export const waitField = {
  waitUntil: choice(['load', 'domcontentloaded', 'commit'], 'How far the page must get').default('load'),
};

export interface NavigationResult {
  url: string;
  title: string;
  /** Absent when no request was made. */
  status?: number;
}

export function arrivalText({ url, title, status }: NavigationResult): string {
  return lines(`${url}${status && status >= 400 ? ` (HTTP ${status})` : ''}`, title);
}

function navigationFailed(url: string, cause: string): TabwireError {
  const hint = /REFUSED|EMPTY_RESPONSE/.test(cause)
    ? 'check that the server is running on that port'
    : /CERT|SSL/.test(cause)
      ? "check the site's certificate, or whether it speaks http"
      : /ABORTED/.test(cause)
        ? 'the server sent no page, or the navigation was cancelled; the tab is where it was'
        : 'check the address and the network';
  return new TabwireError('navigation_failed', `could not load ${url}: ${cause}`, hint);
}

/** Runs `start`, which may answer with its `loaderId`, and waits for the page that the tab ends up on. */
export async function navigate(call: TabCall, stage: Stage, start: () => Promise<unknown>): Promise<NavigationResult> {
  const { frames, blockers, events } = call.watcher;
  // Just after an attach, the page's events are not on yet. A stuck page never gets that far, and may still be left.
  if (!blockers.crashed) await call.waitFor(() => frames.top, EVENTS_ON_MS);
  const leftOpen = blockers.dialog;
  const loaders = new Set<string>();
  let arrived: 'document' | 'same document' | undefined;
  let stopped = false;
  let started = false;
  let isInHistory = false;
  let committed: Frame | undefined;
  call.defer(
    events.on('navigated', (frame, newDocument) => {
      const { parentId, document } = frame;
      if (!parentId) committed = frame;
      loaders.add(document.loaderId);
      // While a request is under way, a change of address by the old page is not the arrival.
      if (!parentId && (newDocument || !started)) arrived = newDocument ? 'document' : (arrived ?? 'same document');
    }),
  );
  call.on('Page.frameStartedNavigating', ({ frameId, navigationType }) => {
    if (frameId !== frames.top?.id) return;
    started = !/sameDocument/i.test(navigationType);
    isInHistory = /^(history|restore)/.test(navigationType);
  });
  call.on('Page.frameStoppedLoading', ({ frameId }) => {
    if (!started || frameId !== frames.top?.id) return;
    // A page from the back/forward cache stops loading before Chrome says that it is there.
    const timer = setTimeout(
      () => {
        stopped = true;
        call.watcher.changed();
      },
      isInHistory ? RESTORE_MS : 0,
    );
    call.defer(() => clearTimeout(timer));
  });
  call.waitingFor = {
    message: 'the server has not answered',
    hint: 'check the server, or allow more time with --timeout',
  };
  const dialog = call.waitFor(
    () => blockers.dialog && blockers.dialog !== leftOpen && Promise.reject(blockers.current),
  );
  const { loaderId } = ((await Promise.race([start(), dialog])) ?? {}) as { loaderId?: string };

  const goal = STAGES[stage];
  const top = await call.waitFor(() => {
    // Chrome takes the debugger off for another extension's frame, such as that of its PDF viewer.
    if (arrived === 'document' && call.watcher.obstacle && !call.watcher.obstacle.kind) return committed;
    if ((!blockers.crashed || arrived) && !(leftOpen && blockers.dialog === leftOpen)) call.checkPage();
    if (!arrived && stopped) throw navigationFailed('the page', 'net::ERR_ABORTED');
    // A navigation that was under way before ours may arrive first.
    if (
      !arrived ||
      !frames.top ||
      (loaderId && !loaders.has(loaderId) && frames.top.document.loaderId !== loaderId && frames.top.loading)
    )
      return undefined;
    call.waitingFor = {
      message: `${frames.top.url} has not finished loading`,
      hint: 'pass --wait-until domcontentloaded, or allow more time with --timeout',
    };
    // A page that calls window.stop() never fires its load event.
    const done = arrived === 'same document' || !goal || frames.top.document.reached.has(goal) || !frames.top.loading;
    return done && frames.top;
  });
  const request = arrived === 'document' ? await documentOutcome(call, top) : undefined;
  const signIn = call.watcher.part(SignInPrompt).current;
  if (top.unreachableUrl && signIn) throw signInError(signIn.dialog);
  if (top.unreachableUrl)
    throw navigationFailed(
      top.unreachableUrl,
      request?.status ? `HTTP ${request.status}` : (request?.error ?? 'Chrome shows its error page'),
    );
  if (request?.status && request.status >= 400)
    call.warn(`the server answered ${request.status} ${request.statusText ?? ''}`.trim());
  const isPdf = request?.mime === 'application/pdf';
  if (isPdf)
    call.note('this is a PDF, whose text Chrome does not show to extensions; `tabwire fetch <url> -o <file>` saves it');
  if (isPdf || call.watcher.obstacle) {
    await call.waitFor(() => call.watcher.obstacle, isPdf ? PDF_VIEWER_MS : 0);
    await call.attached();
    return { url: top.url, title: call.watcher.tab.title, status: request?.status };
  }
  const { document } = top;
  const hasLoaded = stage === 'load' && arrived === 'document' && document.reached.has('load');
  const told = hasLoaded ? await call.waitFor(() => document.atLoad, TOLD_TITLE_MS) : undefined;
  // The page may be moving on already.
  const title: string =
    told?.title ?? (await readTitle(call, top).catch((error) => (isPageChange(error) ? '' : Promise.reject(error))));
  // The next command will want it, and its process takes longer to start than this does.
  pageScript.preload(top);
  return { url: top.url, title, status: request?.status };
}

export function goTo(call: TabCall, url: string, stage: Stage = 'load'): Promise<NavigationResult> {
  requireOnSite(call.watcher.consent, url);
  return navigate(call, stage, async () => {
    const { errorText, isDownload, loaderId } = await call.sendToBrowser('Page.navigate', { url });
    if (isDownload)
      throw new TabwireError('navigation_failed', `${url} is a download, not a page`, 'use `tabwire fetch -o <file>`');
    // For an HTTP error, the page that follows has the status.
    if (!errorText || /HTTP_RESPONSE_CODE|INVALID_AUTH_CREDENTIALS/.test(errorText)) return { loaderId };
    // Chrome's error page is still on its way, and would overtake the next command.
    if (!/ABORTED/.test(errorText))
      await call.waitFor(
        () => call.watcher.frames.top?.document.loaderId === loaderId || call.watcher.obstacle,
        ERROR_PAGE_MS,
      );
    throw navigationFailed(url, errorText);
  });
}

export function reloadPage(call: TabCall, ignoreCache = false, stage: Stage = 'load'): Promise<NavigationResult> {
  return navigate(call, stage, () => call.sendToBrowser('Page.reload', { ignoreCache }));
}
