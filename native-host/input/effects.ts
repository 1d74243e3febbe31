/** Watches what an action sets off. */

import type { TabCall } from '../call/tab-call.ts';
import { LogCapture } from '../logs/log-capture.ts';
import { shownText } from '../logs/log-view.ts';
import { waitForQuiet } from '../network/idle.ts';
import { NetworkCapture } from '../network/network-capture.ts';
import { hasFailed, type RequestRecord } from '../network/request-record.ts';
import { SignInPrompt } from '../network/sign-in-prompt.ts';
import type { Found } from '../page/elements/locate.ts';
import { handleOfNode, pageIn } from '../page/elements/page-api.ts';
import { Refs } from '../page/elements/refs.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { shorten } from '../shared/text/layout.ts';
import type { Dialog } from '../watcher/blockers.ts';
import type { Frame, FrameDocument } from '../watcher/frame.ts';
import { isPageChange, pageChanged } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

export interface Download {
  guid: string;
  url: string;
  filename: string;
}

export interface EffectReport {
  navigation?: { url: string; status?: number; error?: string; loading?: boolean };
  dialog?: Dialog;
  paused?: boolean;
  /** The tab closed. */
  closed?: boolean;
  tabs?: { id: string; url: string }[];
  downloads?: Download[];
  /** The ref of the input whose file chooser was held back. */
  fileChooser?: string;
  errors?: string[];
  failedRequests?: { id: number; method: string; url: string; status?: number; error?: string }[];
  pendingRequests?: number;
}

/** Waits for something that has visibly begun. Nothing is waited for when nothing has. */
const WAITS_MS = { navigation: 10_000, tab: 3000, requests: 1000, download: 500 };

const isData = ({ type }: RequestRecord): boolean => type === 'fetch' || type === 'xhr';
/** Until a new tab has its page, it may yet turn out to be a download. */
const hasArrived = ({ frames, blockers }: Watcher, url = ''): boolean =>
  !/^(https?|blob):/.test(url) || Boolean(blockers.current) || !/^(about:blank|:)?$/.test(frames.top?.url ?? '');
const orNothing = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

export class Effects {
  /** Whether input has gone out. From then on a dialog is a result, not an obstacle. */
  acted = false;
  lastFound?: Found;
  /** Whether the controls of a new menu or dialog will be listed. */
  watchesLayers = false;
  /** What the page said just after the last input, if it was asked. */
  opensLayer?: Promise<boolean | undefined>;
  readonly downloads: Download[] = [];
  /** Frames that have asked for a navigation that has not arrived, with its address. */
  private readonly leavingFor = new Map<string, string>();
  private readonly arrived = new Set<Frame>();
  private readonly opened: Watcher[] = [];
  private readonly openedUrls: string[] = [];
  /** Whether the page itself has asked for a navigation since input went out. */
  private pageAsked = false;
  /** Whether a navigation has begun, before any input, since the page was last looked at. */
  private lookIsStale = false;
  /** The ref of the input whose chooser was held back. */
  chooser?: Promise<string | undefined>;
  /** Whether a navigation has ended without a page, as one does that turns out to be a download. */
  private stoppedShort = false;
  private marks?: { log: number; request: number };

  constructor(private readonly call: TabCall) {
    const { events, frames, url } = call.watcher;
    const ifActed =
      <Args extends unknown[]>(listener: (...args: Args) => unknown) =>
      (...args: Args): void =>
        void (this.marks && listener(...args));
    call.on(
      'Page.frameRequestedNavigation',
      ifActed(({ frameId, url, disposition }) => {
        if (disposition !== 'currentTab') return disposition === 'download' || this.openedUrls.push(url);
        this.pageAsked = true;
        return /^(https?|file|blob|about):/.test(url) && this.leavingFor.set(frameId, url);
      }),
    );
    call.on('Page.frameStartedNavigating', ({ frameId, url, navigationType }) => {
      const isTop = frameId === frames.top?.id;
      if (this.marks) {
        // Chrome reports no request for a script's move through the history.
        this.pageAsked ||= navigationType.startsWith('history');
        if (isTop) this.leavingFor.set(frameId, url);
      } else this.lookIsStale ||= isTop && !/sameDocument/i.test(navigationType);
    });
    call.on('Page.frameStoppedLoading', ({ frameId }) => {
      if (this.leavingFor.delete(frameId)) this.stoppedShort = true;
    });
    call.on('Page.frameDetached', ({ frameId }) => this.leavingFor.delete(frameId));
    call.on(
      'Page.windowOpen',
      ifActed(({ url }) => this.openedUrls.includes(url) || this.openedUrls.push(url)),
    );
    call.on(
      'Page.downloadWillBegin',
      ifActed(({ guid, url, suggestedFilename, frameId }) => {
        this.leavingFor.delete(frameId);
        this.downloads.push({ guid, url, filename: suggestedFilename });
      }),
    );
    call.on('Page.fileChooserOpened', ({ frameId, backendNodeId }) => {
      const frame = frames.get(frameId);
      if (frame && backendNodeId)
        this.chooser = handleOfNode(call, frame, backendNodeId)
          .then(pageIn(call, frame).refOfChooser)
          .then((ref) => call.watcher.part(Refs).name(frame, ref), debugError);
    });
    call.defer(
      events.on(
        'navigated',
        ifActed((frame, newDocument) => {
          this.leavingFor.delete(frame.id);
          // A page may only be saving its state in the history.
          if (newDocument || frame.url !== url) this.arrived.add(frame);
        }),
      ),
    );
    call.defer(
      events.on(
        'opened',
        ifActed((watcher) => {
          this.opened.push(watcher);
          call.defer(watcher.events.on('change', () => call.watcher.changed()));
          call.watcher.changed();
        }),
      ),
    );
  }

  /** Whether the page has logged something or sent a request since input went out. */
  get pageResponded(): boolean {
    const { watcher } = this.call;
    return (
      this.marks?.log !== watcher.part(LogCapture).lastId || this.marks.request !== watcher.part(NetworkCapture).lastId
    );
  }

  get leaving(): boolean {
    return this.leavingFor.has(this.call.watcher.frames.top?.id ?? '');
  }

  /**
   * Has the action start again if the page that it looked at is being left. Text that meets the change of documents is
   * never answered by Chrome, nor is any later input for the new document.
   */
  requireFreshLook(): void {
    if (!this.lookIsStale) return;
    this.lookIsStale = false;
    throw pageChanged();
  }

  /** Whether this frame's document, or the whole page, is about to be replaced. */
  isLeaving(frame: Frame): boolean {
    return this.leaving || this.leavingFor.has(frame.id);
  }

  /**
   * Runs the part of an action that touches the page. Returns undefined if that opened a dialog or began to leave
   * the page, since Chrome then holds back its answers.
   */
  async cause<T>(work: () => Promise<T>): Promise<T | undefined> {
    const { frames } = this.call.watcher;
    const logs = this.call.watcher.part(LogCapture);
    const network = this.call.watcher.part(NetworkCapture);
    const before = frames.top?.document;
    this.marks ??= { log: logs.lastId, request: network.lastId };
    const hadActed = this.acted;
    this.acted = true;
    this.opensLayer = undefined;
    this.call.waitingFor = undefined;
    let over = false;
    const left = this.call
      .waitFor(() => over || this.leaving)
      .then(() => this.call.sleep(over ? 0 : 100))
      .then(() => void (over || this.requireOwnNavigation(before)), debugError);
    try {
      return await Promise.race([work(), left]);
    } catch (error) {
      if (isPageChange(error)) this.requireOwnNavigation(before);
      if (codeOf(error) === 'dialog_open' || codeOf(error) === 'paused') return undefined;
      if (codeOf(error) !== 'element_gone') throw error;
      // The page's code looks its element up before it does anything. A first step can be tried again; a later one cannot.
      this.acted = hadActed;
      throw hadActed
        ? new TabwireError(
            'not_delivered',
            `the action broke off: ${messageOf(error)}`,
            'look at the page before trying again',
          )
        : error;
    } finally {
      over = true;
    }
  }

  /** A navigation that the page asked for is a sign that input arrived. One from elsewhere may have swallowed it. */
  private requireOwnNavigation(before: FrameDocument | undefined): void {
    const { top } = this.call.watcher.frames;
    if (this.pageAsked || !top || !(this.leaving || top.loading || top.document !== before)) return;
    throw new TabwireError(
      'not_delivered',
      'the tab was sent to another page while the input was on its way, so it may not have arrived',
      'check whether the action took effect before you run it again; if the new page takes no input, `tabwire reload` mends that',
    );
  }

  /** With `quietMs`, also waits until nothing has happened for that long. */
  async report(quietMs?: number): Promise<EffectReport> {
    const { call } = this;
    const { blockers, frames } = call.watcher;
    const network = call.watcher.part(NetworkCapture);
    const logs = call.watcher.part(LogCapture);
    const signIn = call.watcher.part(SignInPrompt);
    const requests = (): RequestRecord[] =>
      this.marks ? network.requests.after(this.marks.request).filter(({ source }) => !source) : [];
    const inFlight = (): RequestRecord[] =>
      requests().filter((request) => request.duration === undefined && isData(request) && !hasFailed(request));
    const isLoading = (): boolean =>
      this.leavingFor.size > 0 ||
      [...this.arrived].some((frame) => frame.loading && !frame.document.reached.has('load') && frames.get(frame.id));
    const until = (done: () => unknown, ms: number): Promise<unknown> =>
      call.untimed(call.waitFor(() => blockers.current || done(), ms));

    if (requests().some(isData) && !this.leaving) {
      await until(() => inFlight().length === 0 || this.leaving, WAITS_MS.requests);
      // The page reads an answer in one task, and Chrome reports an unhandled rejection in a later one.
      for (let tasks = 0; tasks < 2 && frames.top && !this.leaving; tasks++)
        await call.within(WAITS_MS.requests, pageIn(call, frames.top).nextTask().catch(debugError));
    }
    if (quietMs !== undefined) await waitForQuiet(call, quietMs, () => inFlight().length > 0 || isLoading());
    if (isLoading()) await until(() => !isLoading(), call.input.timeout ?? WAITS_MS.navigation);
    if (this.stoppedShort) await until(() => this.downloads.length > 0, WAITS_MS.download);
    if (this.openedUrls.length > 0)
      await until(
        () => this.downloads.length > 0 || this.opened.some((tab, at) => hasArrived(tab, this.openedUrls[at])),
        WAITS_MS.tab,
      );
    const opened = this.opened.filter(
      ({ endedBy }, at) => !endedBy && !this.downloads.some(({ url }) => url === this.openedUrls[at]),
    );
    await Promise.all(opened.map((tab) => tab.markOpened().catch(debugError)));
    const inOpened = opened.find((tab) => tab.blockers.dialog);

    const errors = (this.marks ? logs.entries.after(this.marks.log) : []).filter(
      ({ level, source }) => level === 'error' && source !== 'network',
    );
    const { top } = frames;
    const document = top && network.documentRequest(top.document.loaderId);
    const isOwn = (request: RequestRecord): boolean => request !== document && !request.url.endsWith('/favicon.ico');
    const pendingUrl = blockers.dialog ? undefined : this.leavingFor.get(top?.id ?? '');
    return {
      navigation: pendingUrl
        ? { url: pendingUrl, loading: true }
        : top && this.arrived.has(top)
          ? {
              url: top.url,
              ...(requests().includes(document as RequestRecord) && {
                status: document?.status,
                error: document?.error,
              }),
              loading: isLoading() || undefined,
            }
          : undefined,
      dialog:
        blockers.dialog ??
        (inOpened?.blockers.dialog && { ...inOpened.blockers.dialog, watcher: inOpened.id }) ??
        (top && this.arrived.has(top) ? signIn.current?.dialog : undefined),
      paused: blockers.paused || undefined,
      tabs: orNothing(
        opened.map(({ id, url }, at) => ({
          id,
          url: /^(about:blank)?$/.test(url) ? (this.openedUrls[at] ?? url) : url,
        })),
      ),
      downloads: orNothing(this.downloads),
      fileChooser: await this.chooser,
      errors: orNothing(errors.slice(0, 50).map((record) => shorten(shownText(record, call.showValues), 300))),
      failedRequests: orNothing(
        requests()
          .filter((it) => hasFailed(it) && isOwn(it))
          .slice(0, 50)
          .map(({ id, method, url, status, error }) => ({ id, method, url, status, error })),
      ),
      pendingRequests: inFlight().length || undefined,
    };
  }
}
