/**
 * Chrome holds a new tab at its start only for a debugger of the whole browser. So, while a CDP client has routes or
 * init scripts, the page opens its popups empty, and each goes to its address once the clients have set it up.
 * This runs in the page's own world, since it must stand in for `window.open`.
 */

/** On a window: takes this script's changes back. */
const STOP = Symbol.for('tabwire.popupDelay');
/** On a popup that waits. */
const WAITING = Symbol.for('tabwire.waitingPopup');
/** A popup that nobody comes for must not stay empty. Longer than the host waits for clients. */
const GIVE_UP_MS = 15_000;

type Marked = Window & { [STOP]?: () => void; [WAITING]?: { url: string; from: Document; go: () => void } };

interface Opening {
  url: string;
  name: string;
  features: string;
  noOpener: boolean;
  referrerPolicy: string;
}

const self = globalThis as unknown as Marked;

/** Another origin's window throws on any question. */
function unlessForeign<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as Error).name === 'SecurityError') return undefined;
    throw error;
  }
}

function park(popup: Marked, { url, noOpener, referrerPolicy }: Opening): void {
  if (noOpener) {
    popup.opener = null;
    unlessForeign(() => popup.sessionStorage.clear());
  }
  const go = (): void => {
    if (!unlessForeign(() => popup[WAITING])) return;
    delete popup[WAITING];
    // Called from the opener's realm, this keeps the opener as the request's initiator and referrer.
    if (!referrerPolicy) popup.location.replace(url);
    else Object.assign(popup.document.createElement('a'), { href: url, referrerPolicy }).click();
  };
  Object.defineProperty(popup, WAITING, { value: { url, from: document, go }, configurable: true });
  setTimeout(() => {
    // biome-ignore lint/suspicious/noConsole: the page's console is where a client hears of it
    if (unlessForeign(() => popup[WAITING])) console.warn(`tabwire: no route saw the popup's request for ${url}`);
    go();
  }, GIVE_UP_MS);
}

/** `site` is the one that the tab must stay on. A popup of another site is not attached, so it has nothing to wait for. */
export function start(site: string | undefined): void {
  stop();
  // Chrome may deny a sandboxed or cross-origin frame the handle of its popup, which could then never be sent on.
  if (origin === 'null' || unlessForeign(() => top?.origin) !== origin) return;
  const nativeOpen = self.open;
  const seen = new WeakSet<Window>();
  let isOn = true;

  const delayable = (address: string): string | undefined => {
    if (!isOn || !address || !URL.canParse(address, document.baseURI)) return undefined;
    const { href, protocol, hostname } = new URL(address, document.baseURI);
    return /^https?:$/.test(protocol) && (!site || `.${hostname}`.endsWith(`.${site}`)) ? href : undefined;
  };

  const openLater = (opening: Opening): Window | null => {
    const { url, name, features } = opening;
    const popup = nativeOpen.call(self, '', name, features);
    if (!popup) return null;
    const isNew = !seen.has(popup) && popup.top === popup && unlessForeign(() => popup.location.href) === 'about:blank';
    seen.add(popup);
    if (isNew && popup !== top) park(popup, opening);
    else {
      // The name belongs to a frame or a window that was there already.
      unlessForeign(() => delete (popup as Marked)[WAITING]);
      nativeOpen.call(self, url, name, features);
    }
    return opening.noOpener ? null : popup;
  };

  const open = new Proxy(nativeOpen, {
    apply(target, receiver, args) {
      const [address = '', name = '', features = ''] = args.map((arg) => (arg === undefined ? '' : String(arg)));
      const url = delayable(address);
      const [noReferrer, noOpener] = [/\bnoreferrer\b/i.test(features), /\bno(opener|referrer)\b/i.test(features)];
      const isUnusual = noOpener && (/\bno(opener|referrer)\s*=/i.test(features) || !/^(_blank)?$/i.test(name));
      if (!url || isUnusual || /^_(self|top|parent)$/i.test(name) || (receiver ?? self) !== self) {
        const opened = Reflect.apply(target, receiver, args);
        if (opened) seen.add(opened);
        return opened;
      }
      const rest = features.replace(/\bno(opener|referrer)\b[\s,]*/gi, '');
      return openLater({ url, name, features: rest, noOpener, referrerPolicy: noReferrer ? 'no-referrer' : '' });
    },
  });

  const followLink = (event: MouseEvent): void => {
    const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
    const isPlain = !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (!link || !isPlain || link.isContentEditable || link.hasAttribute('download')) return;
    const url = delayable(link.href);
    if (!url || link.target.toLowerCase() !== '_blank') return;
    event.preventDefault();
    const referrerPolicy = link.relList.contains('noreferrer') ? 'no-referrer' : link.referrerPolicy;
    openLater({ url, name: '_blank', features: '', noOpener: !link.relList.contains('opener'), referrerPolicy });
  };
  // Added anew as each click begins, so that it comes after the page's own listeners.
  const listenLast = (): void => {
    removeEventListener('click', followLink);
    addEventListener('click', followLink);
  };

  self.open = open;
  addEventListener('click', listenLast, true);
  const undo = (): void => {
    isOn = false;
    if (self.open === open) self.open = nativeOpen;
    removeEventListener('click', listenLast, true);
    removeEventListener('click', followLink);
    delete self[STOP];
  };
  Object.defineProperty(self, STOP, { value: undo, configurable: true });
}

export function stop(): void {
  self[STOP]?.();
}

export function isWaiting(): boolean {
  return WAITING in self;
}

/** Sends a waiting popup on to its address. Any other has got to its own already. */
export function release(): { url: string; waited: boolean } {
  const waiting = self[WAITING];
  if (!waiting) return { url: location.href, waited: false };
  // A function of a document that has gone can no longer navigate.
  if (waiting.from.defaultView) waiting.go();
  else {
    delete self[WAITING];
    location.replace(waiting.url);
  }
  return { url: waiting.url, waited: true };
}
