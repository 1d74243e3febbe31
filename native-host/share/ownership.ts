/** Settings that a tab has only one of, however many use it. */
import type { Watcher } from '../watcher/watcher.ts';
import type { CdpRequest } from '../wire/relay.ts';

/** For each such method: how to undo it, and the watcher's own settings that go before a guest's. */
const SETTINGS: Record<string, { undo?: object | string; keys?: string[] }> = {
  'Emulation.setDeviceMetricsOverride': { undo: 'Emulation.clearDeviceMetricsOverride', keys: ['emulation width'] },
  'Emulation.clearDeviceMetricsOverride': { keys: ['emulation width'] },
  'Emulation.setTouchEmulationEnabled': { undo: { enabled: false }, keys: ['emulation touch'] },
  'Emulation.setUserAgentOverride': { undo: { userAgent: '' }, keys: ['emulation userAgent'] },
  'Network.setUserAgentOverride': { undo: { userAgent: '' }, keys: ['emulation userAgent'] },
  'Emulation.setEmulatedMedia': { undo: {}, keys: ['emulation colorScheme'] },
  'Emulation.setLocaleOverride': { undo: {}, keys: ['emulation locale'] },
  'Emulation.setTimezoneOverride': { undo: { timezoneId: '' }, keys: ['emulation timezone'] },
  'Emulation.setGeolocationOverride': { undo: 'Emulation.clearGeolocationOverride' },
  'Emulation.setCPUThrottlingRate': { undo: { rate: 1 }, keys: ['throttle cpu'] },
  'Emulation.setScriptExecutionDisabled': { undo: { value: false } },
  'Network.emulateNetworkConditions': {
    undo: { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: -1 },
    keys: ['throttle network'],
  },
  'Network.setCacheDisabled': { undo: { cacheDisabled: false }, keys: ['mocks'] },
  'Network.setBypassServiceWorker': { undo: { bypass: false }, keys: ['mocks'] },
  'Network.setExtraHTTPHeaders': { undo: { headers: {} } },
  'Network.setBlockedURLs': { undo: { urls: [] } },
  'Page.setBypassCSP': { undo: { enabled: false } },
  'Page.setInterceptFileChooserDialog': { undo: { enabled: false } },
  'Input.setInterceptDrags': { undo: { enabled: false } },
  'Debugger.disable': { keys: ['debugger'] },
  'DOM.disable': { keys: ['pick'] },
  'Overlay.disable': { keys: ['pick'] },
};

export function isKeptByWatcher({ desired }: Watcher, method: string): boolean {
  return SETTINGS[method]?.keys?.some((key) => desired.has(key)) ?? false;
}

/** What takes a guest's command back when it leaves. Two guests that made the same setting get the same `name`. */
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
