/** Some scripts run later, in whatever document or world is there by then. Each gets a first statement that checks. */
import type { CdpRequest } from '../../native-host/wire/relay.ts';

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

export function guardStoredScript({ method, params = {} }: CdpRequest): object {
  const key = STORED_SCRIPTS.get(method);
  const source = key && (params as Record<string, unknown>)[key];
  if (!key || typeof source !== 'string' || !source) return params;
  // On the first line, so that line numbers hold, and behind "use strict", which must come first.
  const strict = /^\s*(["'])use strict\1/.test(source) ? '"use strict";' : '';
  return { ...params, [key]: `${strict}if(${OUT_OF_BOUNDS.join('||')})throw 0;${source}` };
}
