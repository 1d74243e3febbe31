import { TabwireError } from '../../native-host/wire/errors.ts';
import type { CdpRequest } from '../../native-host/wire/relay.ts';

const OWN_TARGET_METHODS = new Set(['Target.setAutoAttach', 'Target.detachFromTarget', 'Target.getTargetInfo']);
const PROFILE_WIPES = new Set(['Network.clearBrowserCookies', 'Storage.clearCookies']);

/** Chrome lets one tab's session reach further than that tab. This refuses what would. */
export function checkCdp({ method, params }: CdpRequest): void {
  const namesTarget = params !== undefined && 'targetId' in params;
  if (method.startsWith('Target.') && (!OWN_TARGET_METHODS.has(method) || namesTarget)) {
    throw new TabwireError(
      'refused',
      `${method} could reach tabs that are not attached`,
      'attach that tab in the popup',
    );
  }
  if (PROFILE_WIPES.has(method)) {
    throw new TabwireError('refused', `${method} would log the whole profile out`, "delete one site's cookies instead");
  }
}
