/** What DevTools lists under Issues. Chrome keeps those of the current page, so nothing is captured in between. */

import type { Protocol } from 'devtools-protocol';
import { CallMutex } from '../../call/mutex.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { SourceMaps } from '../../debugger/source-maps.ts';
import { NetworkCapture } from '../../network/network-capture.ts';
import type { RequestRecord } from '../../network/request-record.ts';
import { placeOf } from '../../shared/cdp/stacks.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { codeOf } from '../../shared/protocol/errors.ts';
import { shorten } from '../../shared/text/layout.ts';
import { isOnSite } from '../../shared/text/sites.ts';
import type { Session } from '../../watcher/session.ts';
import { explainBlockedCookies } from './cookies.ts';
import { explainIssue } from './explain.ts';
import type { Explanation } from './explanation.ts';

export interface Issue extends Omit<Explanation, 'requestId' | 'frame'> {
  /** The numbers that `net` prints. */
  requests: number[];
  file?: string;
  line?: number;
  column?: number;
  count: number;
  /** The worker or cross-site frame that has it. */
  context?: string;
}

/** Whether an outside CDP client has switched a domain on in a session. */
export interface OtherClients {
  use(domain: string, session: Session): boolean;
}

type Found = Explanation & { context?: string; record?: RequestRecord };

const CHILD_MS = 2000;
const MAPS_MS = 3000;
const SHOWN_REQUESTS = 3;

/** Two reads at once would each hear the other's replay. */
class IssueReads extends CallMutex {}

const contextOf = ({ id, target }: Session): string | undefined => id && target.type;

function groupBy<T>(items: T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

async function replay(call: TabCall, others: OtherClients): Promise<Found[]> {
  const { watcher } = call;
  const heard: [Protocol.Audits.InspectorIssue, Session][] = [];
  call.on('Audits.issueAdded', ({ issue }, session) => void heard.push([issue, session]));
  const ask = (session: Session): Promise<unknown> => {
    const off = (): unknown => session.send('Audits.disable').catch(debugError);
    // Chrome replays only as the domain goes on.
    off();
    const replayed = call.send('Audits.enable', undefined, session);
    if (!others.use('Audits', session)) void replayed.then(off, off);
    return replayed;
  };
  const askChild = async (session: Session): Promise<void> => {
    const answered = ask(session).then(
      () => true,
      (error) => codeOf(error) === 'off_site' || session.closed || debugError(error),
    );
    if (!(await call.within(CHILD_MS, answered)))
      call.warn(
        `the ${session.target.type} ${shorten(session.target.url, 200)} did not answer, so its issues are missing`,
      );
  };
  await Promise.all([...watcher.sessions.values()].map((session) => (session.id ? askChild(session) : ask(session))));
  // Chrome checks the forms anew each time, and keeps every finding.
  const keyOf = (issue: Protocol.Audits.InspectorIssue, session: Session): unknown =>
    issue.details.genericIssueDetails?.violatingNodeId ? JSON.stringify([issue.details, session.id]) : issue;
  return (
    [...new Map(heard.map((item) => [keyOf(...item), item])).values()]
      .map(([issue, session]) => ({ ...explainIssue(issue), context: contextOf(session) }))
      // Chrome says this of the page before, whenever `goto` leaves one that nobody has touched.
      .filter(({ reason, url }) => reason !== 'NavigationEntryMarkedSkippable' || url === watcher.url)
  );
}

function withRequests(found: Found[], records: RequestRecord[]): Found[] {
  const byId = groupBy(records, ({ requestId }) => requestId);
  const blocked = groupBy(
    records.filter(({ error }) => /blocked: (csp|mixed)/.test(error ?? '')),
    ({ url }) => url,
  );
  const latest = new Map(records.map((record) => [record.url, record]));
  const recordOf = ({ kind, level, requestId, url = '' }: Found): RequestRecord | undefined => {
    // Each step of a redirect has the same id.
    const steps = byId.get(requestId ?? '');
    if (steps) return steps.findLast((step) => step.url === url) ?? steps.at(-1);
    // For these kinds Chrome often names only the address.
    if (kind === 'csp' || kind === 'mixed-content')
      return level === 'error'
        ? blocked.get(url)?.shift()
        : (latest.get(url) ?? latest.get(url.replace(/^http:/, 'https:')));
    return undefined;
  };
  return found.map((item) => ({ ...item, record: recordOf(item) }));
}

function fold(found: Found[]): (Found & Pick<Issue, 'count' | 'requests'>)[] {
  const groups = groupBy(found, ({ text, url = '', frame }) =>
    [text, url.replace(/[?#].*/, ''), placeOf(frame)].join('\n'),
  );
  return [...groups.values()].map((group) => {
    const requests = [...new Set(group.flatMap(({ record }) => record?.id ?? []))].sort((a, b) => a - b);
    // Chrome may report one request twice.
    const count = requests.length || new Set(group.map((item) => item.requestId ?? item)).size;
    return { ...(group.at(-1) as Found), count, requests };
  });
}

/** Those of the current page, with its frames and workers. Errors come last, where a list that is cut keeps them. */
export async function readIssues(call: TabCall, others: OtherClients): Promise<Issue[]> {
  const { watcher } = call;
  await call.attached();
  call.worksWhilePaused();
  const release = await watcher.part(IssueReads).take(call, "the tab's issues");
  const raised = await replay(call, others).finally(release);
  const { requests, loads } = watcher.part(NetworkCapture);
  const records = requests.after(loads.current?.afterId);
  const keyOf = ({ requestId, text }: Found): string => `${requestId} ${text.split(', as ')[0]}`;
  const known = new Set(raised.map(keyOf));
  const cookies = records
    .filter(({ url }) => isOnSite(watcher.consent.site, url))
    .flatMap((record) => explainBlockedCookies(record).map((item) => ({ ...item, context: contextOf(record.session) })))
    .filter((item) => !known.has(keyOf(item)));
  const folded = fold(withRequests([...raised, ...cookies], records));
  const map = await watcher.part(SourceMaps).mapper(
    folded.flatMap(({ frame }) => frame ?? []),
    MAPS_MS,
    (text) => call.warn(text),
  );
  const rank = ({ level }: Issue): number => ['info', 'warning', 'error'].indexOf(level);
  return folded
    .map(({ kind, reason, level, text, url, requests, frame, count, context }): Issue => {
      const { file, line, column } = (frame && map([frame])[0]) ?? {};
      return { kind, reason, level, text, url, requests, file, line, column, count, context };
    })
    .sort((a, b) => rank(a) - rank(b) || (a.requests[0] ?? 0) - (b.requests[0] ?? 0));
}

export function issueText({ kind, text, url, requests, file, line = 0, column = 0, count, context }: Issue): string {
  const numbers = `${requests.length > SHOWN_REQUESTS ? '…, ' : ''}${requests.slice(-SHOWN_REQUESTS).join(', ')}`;
  const subject = [
    requests.length > 0 && `request${requests.length > 1 ? 's' : ''} ${numbers}`,
    url && shorten(url, 200),
  ]
    .filter(Boolean)
    .join(' ');
  return [
    `${kind}:`,
    subject && `${subject}:`,
    text,
    count > 1 && `×${count}`,
    context && `[${context}]`,
    file && `(${placeOf({ file, line, column })})`,
  ]
    .filter(Boolean)
    .join(' ')
    .replaceAll('\n', ' ');
}
