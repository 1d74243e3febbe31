/** What the terminal can ask of the person. Only a click in the popup answers it. */

import { TabwireError } from './errors.ts';
import type { Obstacle, TabInfo, TabQuery } from './relay.ts';

export const PERSON_TIMEOUT_MS = 10 * 60_000;

export const HANDED_OVER: Obstacle = {
  kind: 'handed_over',
  cause: 'The person has the tab, to do what `tabwire ask` has asked',
  hint: 'wait until they click Done in the Tabwire popup, or end that command',
};

/** Between the end of an `ask` and the debugger's return. Commands wait for that, and are not refused. */
export const TAKING_BACK: Obstacle = {
  cause: 'The debugger is on its way back to the tab',
  hint: 'try again in a moment',
};

export function handedOverRefusal(): TabwireError {
  return new TabwireError(
    'handed_over',
    'the person has the tab, to do what `tabwire ask` has asked',
    HANDED_OVER.hint,
  );
}

export function matchesTab({ match = '', url = '', tab }: TabQuery, info: TabInfo & { tab?: number }): boolean {
  const hasMatch = [info.url, info.title].some((text) => text.toLowerCase().includes(match.toLowerCase()));
  return hasMatch && info.url.includes(url) && (tab === undefined || tab === info.tab);
}

export const WAITING_NOTE = 'waiting for the person to answer in the Tabwire popup';

export const NO_ANSWER = {
  message: 'nobody answered in the Tabwire popup',
  hint: "ask the person to click the Tabwire icon in their browser's toolbar, or allow more time with --timeout",
};

export const DECLINED = { message: 'the person declined', hint: 'do not ask again without speaking to them' };
