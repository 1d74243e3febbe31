/** Settings that a tab has only one of, however many use it. */

import type { CdpRequest } from '../shared/protocol/relay.ts';
import { SHARED } from '../watcher/desired-state.ts';
import type { Watcher } from '../watcher/watcher.ts';

/** For each such method: how to undo it, and the watcher's own setting that goes before a client's. */
const SETTINGS: Record<string, { undo?: object | string; key?: string }> = {
  'Emulation.setDeviceMetricsOverride': { undo: 'Emulation.clearDeviceMetricsOverride', key: SHARED.size },
  'Emulation.clearDeviceMetricsOverride': { key: SHARED.size },
  'Emulation.setTouchEmulationEnabled': { undo: { enabled: false }, key: SHARED.touch },
  'Emulation.setUserAgentOverride': { undo: { userAgent: '' }, key: SHARED.userAgent },
  'Network.setUserAgentOverride': { undo: { userAgent: '' }, key: SHARED.userAgent },
  'Emulation.setEmulatedMedia': { undo: {}, key: SHARED.colorScheme },
  'Emulation.setLocaleOverride': { undo: {}, key: SHARED.locale },
  'Emulation.setTimezoneOverride': { undo: { timezoneId: '' }, key: SHARED.timezone },
  'Emulation.setGeolocationOverride': { undo: 'Emulation.clearGeolocationOverride' },
  'Emulation.setCPUThrottlingRate': { undo: { rate: 1 }, key: SHARED.cpu },
  'Emulation.setScriptExecutionDisabled': { undo: { value: false } },
  'Network.emulateNetworkConditions': {
    undo: { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: -1 },
    key: SHARED.connection,
  },
  'Network.setCacheDisabled': { undo: { cacheDisabled: false }, key: SHARED.mocks },
  'Network.setBypassServiceWorker': { undo: { bypass: false }, key: SHARED.mocks },
  'Network.setExtraHTTPHeaders': { undo: { headers: {} } },
  'Network.setBlockedURLs': { undo: { urls: [] } },
  'Page.setBypassCSP': { undo: { enabled: false } },
  'Page.setInterceptFileChooserDialog': { undo: { enabled: false } },
  'Input.setInterceptDrags': { undo: { enabled: false } },
  'Debugger.disable': { key: SHARED.debugger },
  'DOM.disable': { key: SHARED.pick },
  'Overlay.disable': { key: SHARED.pick },
};

export function isKeptByWatcher({ desired }: Watcher, method: string): boolean {
  return desired.has(SETTINGS[method]?.key ?? '');
}

export function isSetting(method: string): boolean {
  return method in SETTINGS || /^(Emulation\.|Page\.(add|remove)Script|Runtime\.(add|remove)Binding)/.test(method);
}

/** What takes a client's command back when it leaves. Two clients that made the same setting get the same `name`. */
export function undoOf(
  method: string,
  params: { name?: string },
  result: unknown,
): (CdpRequest & { name: string }) | undefined {
  const { identifier } = result as { identifier?: string };
  if (method === 'Page.addScriptToEvaluateOnNewDocument')
    return { name: `script ${identifier}`, method: 'Page.removeScriptToEvaluateOnNewDocument', params: { identifier } };
  if (method === 'Runtime.addBinding')
    return { name: `binding ${params.name}`, method: 'Runtime.removeBinding', params: { name: params.name } };
  const undo = SETTINGS[method]?.undo;
  return undo === undefined
    ? undefined
    : typeof undo === 'string'
      ? { name: method, method: undo }
      : { name: method, method, params: undo };
}
