/** Chrome lets one tab's session reach further than that tab. These rules refuse what would. */
import { messageOf, TabwireError, toWireError } from '../protocol/errors.ts';
import type { CdpRequest } from '../protocol/relay.ts';

const OWN_TARGET_METHODS = new Set(['Target.setAutoAttach', 'Target.detachFromTarget', 'Target.getTargetInfo']);
const WEB_ADDRESS = /^(https?:|file:|data:|blob:(https?|null)|about:blank([?#]|$))/i;

export function checkCdp({ method, params = {} }: CdpRequest): void {
  const { targetId, origin, storageKey, url } = params as Record<string, unknown>;
  if (method.startsWith('Target.') && (!OWN_TARGET_METHODS.has(method) || targetId !== undefined)) {
    throw new TabwireError(
      'refused',
      `${method} could reach tabs that are not attached`,
      'attach that tab in the popup',
    );
  }
  // For anything but one real origin, Chrome clears them all.
  const place = String(method.endsWith('Origin') ? origin : storageKey);
  const clearsAll =
    method.startsWith('Storage.clearDataFor') && !(/^https?:\/\/[^*]+$/.test(place) && URL.canParse(place));
  if (clearsAll || method === 'Network.clearBrowserCookies' || method === 'Storage.clearCookies') {
    throw new TabwireError(
      'refused',
      `${method} would log the whole profile out`,
      'clear one site with `tabwire auth cookies clear --site`',
    );
  }
  // Tabwire's own popup is one such page, and whoever drives that can attach any tab.
  if (method === 'Page.navigate' && !WEB_ADDRESS.test(String(url))) {
    throw new TabwireError(
      'refused',
      "the browser's and extensions' own pages cannot be opened",
      'give an http, https or file address',
    );
  }
}

/** An error as a CDP client expects it. */
export function cdpErrorOf(error: unknown): { code: number; message: string } {
  const { code, message, hint } = toWireError(error);
  // The protocol has no place for a hint, and a refusal must say where its limit is changed.
  if (/^(read_only|off_site|refused)$/.test(code)) return { code: -32000, message: `${message}; ${hint}` };
  return { code: /wasn't found/.test(messageOf(error)) ? -32601 : -32000, message: messageOf(error) };
}
