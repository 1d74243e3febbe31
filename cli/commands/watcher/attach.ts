import { choice, flag, text } from '../../../native-host/shared/command/fields.ts';
import { badInput, codeOf, messageOf, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { checkWatcherId } from '../../../native-host/shared/protocol/identity.ts';
import { DECLINED, PERSON_TIMEOUT_MS } from '../../../native-host/shared/protocol/person.ts';
import { lines } from '../../../native-host/shared/text/layout.ts';
import type { HostConnection } from '../../host-client/host-connection.ts';
import { findOrAsk, surveyTabs } from '../browser-tabs.ts';
import { defineLocal } from '../define.ts';
import { askInPopups } from '../person.ts';
import { allWatchers } from '../watchers.ts';

const LOAD_MS = 30_000;

export const attach = defineLocal({
  name: 'attach',
  summary: 'Ask the person for a tab, and print its id',
  details:
    "The popup shows the matching tabs, and the person allows one or declines. Nobody is asked if an attached tab matches, or if the popup's switch lets the terminal attach tabs. Exits with 1 for Decline, and 2 if nobody answers.",
  examples: ['attach localhost:3000', `attach 'Pull requests' --as github`],
  args: ['match'],
  input: {
    match: text('part', "A part of the tab's address or title"),
    as: text('name', "The watcher's id").transform(checkWatcherId).optional(),
  },
  changesPage: true,
  served: true,
  timeoutMs: PERSON_TIMEOUT_MS,
  async run({ match, as }, call): Promise<{ id?: string; url?: string }> {
    if (!match.trim())
      throw badInput('no tab is named', 'give a part of its address or title; is a shell variable unset?');
    const { id, url } = (await findOrAsk(call, { match }, as, true)) ?? {};
    return { id, url };
  },
  text: ({ id = '' }) => id,
  failure: ({ id }) => (id === undefined ? DECLINED : undefined),
});

export const openFirst = defineLocal({
  name: 'open first tab',
  summary: 'What `open` does when no tab is attached',
  examples: [],
  input: {
    url: text('url', 'Where to go'),
    newTab: flag('It is a new tab in any case'),
    waitUntil: choice(['load', 'domcontentloaded', 'commit'], 'How far the page must get').optional(),
  },
  changesPage: true,
  hidden: true,
  timeoutMs: PERSON_TIMEOUT_MS,
  async run({ url, waitUntil }, call): Promise<{ id?: string; url?: string; title?: string; status?: number }> {
    const { willing, refusing } = await surveyTabs(call, {}).catch((error) =>
      // Without a browser, the error of any other command says best what to do.
      codeOf(error) === 'no_browser'
        ? call.dispatcher.hosts.route(undefined).then(() => Promise.reject(error))
        : Promise.reject(error),
    );
    // Of two profiles that both allow it, only the person knows the right one.
    const only = willing.length === 1 ? (willing[0] as HostConnection) : undefined;
    const { id, host } = only
      ? { ...(await call.askHost<{ id: string }>(only, 'host blank-tab', { url }, LOAD_MS)), host: only }
      : await askInPopups<{ id?: string }>(call, [...willing, ...refusing.map((it) => it.host)], 'host blank-tab', {
          url,
          ask: true,
        });
    if (id === undefined) return {};
    return call.untimed(
      call.askHost(host, 'host first-page', { watcher: id, url, waitUntil }, call.input.timeout ?? LOAD_MS),
    );
  },
  text: ({ id, url, title, status = 0 }) =>
    lines(id && `${id} ${url}${status >= 400 ? ` (HTTP ${status})` : ''}`, title),
  failure: ({ id }) => (id === undefined ? DECLINED : undefined),
});

export const closeOpened = defineLocal({
  name: 'close opened tabs',
  summary: 'What `page close --opened` does',
  examples: [],
  input: { opened: flag('Always set') },
  changesPage: true,
  hidden: true,
  async run(_, call) {
    const opened = (await allWatchers(call)).filter((it) => it.opened).map(({ id }) => id);
    const outcomes = await Promise.allSettled(opened.map((id) => call.invoke('page close', id, {})));
    const problems = outcomes.flatMap((outcome, at) =>
      outcome.status === 'rejected' && codeOf(outcome.reason) !== 'tab_closed'
        ? { id: opened[at], error: outcome.reason as TabwireError }
        : [],
    );
    const closed = opened.filter((id) => !problems.some((it) => it.id === id));
    const [first] = problems;
    if (!first) return { id: closed.join(', '), closed };
    throw new TabwireError(
      first.error.code,
      lines(
        ...problems.map(({ id, error }) => `${id} is still open: ${messageOf(error)}`),
        closed.length > 0 && `closed ${closed.join(', ')}`,
      ),
      first.error.hint,
    );
  },
  text: ({ id }) => (id ? `closed ${id}` : 'the terminal has no open tabs of its own'),
});
