import { type Issue, issueText } from '../logs/issues/issues.ts';
import type { LogEntry } from '../logs/log-view.ts';
import type { RequestSummary } from '../network/view.ts';
import { placeOf, stackText } from '../shared/cdp/stacks.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import { formatDuration } from '../shared/text/duration.ts';
import { plural, shorten } from '../shared/text/layout.ts';
import type { HistoryEntry } from '../watcher/history.ts';
import { html, Markup } from './markup.ts';
import { STYLE } from './style.ts';

export interface Report {
  title: string;
  url: string;
  browser: string;
  time: number;
  /** What the reader should know: a dialog, mocks, what was left out. */
  notes: string[];
  navigations: { time: number; url: string }[];
  issues: Issue[];
  actions: HistoryEntry[];
  logs: (LogEntry & { own: boolean })[];
  requests: (RequestSummary & { own: boolean; failed: boolean; excerpt?: string })[];
}

interface Row {
  time: number;
  kind: string;
  tone?: string;
  what: Markup;
  duration?: number;
}

const requestWords = ({ id, method, url, status, error }: RequestSummary): string =>
  `#${id} ${method} ${shorten(url, 300)} → ${status ?? error ?? 'pending'}`;
const logBlock = (entry: LogEntry): Markup =>
  html`${entry.text}${entry.count && ` ×${entry.count}`}${entry.file && html`<pre>${entry.stack ? stackText(entry.stack) : placeOf(entry)}</pre>`}`;

function failures({ logs, requests }: Report, own: boolean): Markup[] {
  return [
    ...requests
      .filter((it) => it.failed && it.own === own)
      .map((it) => ({ time: it.time, body: html`${requestWords(it)}${it.excerpt && html`<pre>${it.excerpt}</pre>`}` })),
    ...logs.filter((it) => it.level === 'error' && it.own === own).map((it) => ({ time: it.time, body: logBlock(it) })),
  ]
    .sort((a, b) => a.time - b.time)
    .map(({ body }) => html`<div class="failure">${body}</div>`);
}

function issueList({ issues }: Report): Markup | false {
  const rows = issues
    .toReversed()
    .map((issue) => html`<div class="${issue.level === 'error' ? 'failure' : 'muted'}">${issueText(issue)}</div>`);
  return issues.length > 0 && html`<h2>${plural(issues.length, 'issue')} on this page</h2>${rows}`;
}

function timeline(report: Report): Markup {
  const rows: Row[] = [
    ...report.navigations.map(({ time, url }) => ({ time, kind: 'navigation', what: html`${shorten(url, 300)}` })),
    ...report.actions.map(({ time, words, error }) => ({
      time,
      kind: 'action',
      what: html`${words}${error && ` (failed: ${error})`}`,
    })),
    ...report.logs.map((entry) => ({ time: entry.time, kind: entry.level, what: logBlock(entry) })),
    ...report.requests.map((it) => ({
      time: it.time,
      kind: it.type,
      tone: it.failed ? 'bad' : it.own ? '' : 'muted',
      duration: it.duration,
      what: html`${requestWords(it)} <span class="muted">${it.duration !== undefined && formatDuration(it.duration)}</span>`,
    })),
  ].sort((a, b) => a.time - b.time);
  const start = rows[0]?.time ?? 0;
  const span = rows.reduce((longest, { time, duration = 0 }) => Math.max(longest, time + duration - start), 1);
  const percent = (ms: number): string => ((ms / span) * 99).toFixed(2);
  return html`<table><tr><th>Time<th>Kind<th>What<th>Waterfall (${formatDuration(span)})</tr>${rows.map(
    ({ time, kind, tone = kind, what, duration = 0 }) =>
      html`<tr class="${tone}"><td>${((time - start) / 1000).toFixed(2)}s<td>${kind}<td>${what}<td><div class="bar" style="margin-left:${percent(time - start)}%;width:${percent(duration)}%"></div></tr>\n`,
  )}</table>`;
}

export function reportPage(report: Report, screenshot: Buffer | undefined): string {
  const [own, noise] = [failures(report, true), failures(report, false)];
  return html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Report: ${report.title}</title><style>${new Markup(STYLE)}</style>
<header><div><h1>${report.title || 'Untitled page'}</h1><dl><dt>Address<dd>${shorten(report.url, 1000)}<dt>Browser<dd>${report.browser}
<dt>Taken<dd>${new Date(report.time).toISOString()}, with Tabwire ${VERSION}${report.notes.map((note) => html`<dt>Note<dd>${note}`)}</dl>
<h2>${own.length > 0 ? `${plural(own.length, 'failure')} of the app` : 'No failures of the app'}</h2>${own}
${noise.length > 0 && html`<details class="noise"><summary>${plural(noise.length, 'failure')} of third parties</summary>${noise}</details>`}${issueList(report)}</div>
${screenshot && html`<img tabindex="0" alt="The page when the report was taken" title="Click to enlarge" src="data:image/jpeg;base64,${screenshot.toString('base64')}">`}</header>
<h2>Timeline</h2>${timeline(report)}</html>
`.text;
}
