/** Some scripts run later, in whatever document or world is there by then. Each gets a first statement that checks. */
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';

/** The methods that store a script, and the parameter that holds it. */
const STORED_SCRIPTS = new Map([
  ['Page.addScriptToEvaluateOnNewDocument', 'source'],
  ['Page.addScriptToEvaluateOnLoad', 'scriptSource'],
  ['Page.reload', 'scriptToEvaluateOnLoad'],
  ['Debugger.setBreakpoint', 'condition'],
  ['Debugger.setBreakpointByUrl', 'condition'],
  ['Debugger.setBreakpointOnFunctionCall', 'condition'],
]);

/** Function declarations are hoisted above the check, so one that hides a name which the check reads fails it too. */
const OUT_OF_BOUNDS = [
  'globalThis.Object!==({}).constructor',
  'typeof globalThis.origin=="function"',
  'typeof globalThis.chrome=="function"',
  '/^[a-z-]*extension:/.test(globalThis.origin)',
  'globalThis.chrome?.runtime?.id',
];

/** A sandboxed frame has no origin, and an empty one no address, so both are looked at. */
function offSiteChecks(site: string): string[] {
  const host = `${site.includes('.') ? '([^/]*\\.)?' : ''}${site.replace(/\W/g, '\\$&')}`;
  const elsewhere = new RegExp(`^(blob:)?https?://(?!${host}(:\\d+)?(/|$))`);
  return ['globalThis.origin', 'globalThis.location?.href'].map((place) => `${elsewhere}.test(${place})`);
}

export function guardStoredScript({ method, params = {} }: CdpRequest, site: string | undefined): object {
  const key = STORED_SCRIPTS.get(method);
  const source = key && (params as Record<string, unknown>)[key];
  if (!key || typeof source !== 'string' || !source) return params;
  // On the first line, so that line numbers hold, and behind "use strict", which must come first.
  const strict = /^\s*(["'])use strict\1/.test(source) ? '"use strict";' : '';
  const checks = [...OUT_OF_BOUNDS, ...(site ? offSiteChecks(site) : [])];
  return { ...params, [key]: `${strict}if(${checks.join('||')})throw 0;${source}` };
}
