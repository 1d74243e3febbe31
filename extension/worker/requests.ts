/** The terminal's requests to the person. They outlive a host and the worker, but not their command. */

import browser from 'webextension-polyfill';
import type { Consent } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { handedOverRefusal, matchesTab } from '../../native-host/shared/protocol/person.ts';
import type { PersonAnswer, PersonRequest } from '../../native-host/shared/protocol/relay.ts';
import { siteOf } from '../../native-host/shared/text/sites.ts';
import type { Answer, WaitingRequest } from '../popup-protocol.ts';
import { type Attachment, infoOf } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { checkRequest, countUnanswered } from './request-limits.ts';
import { limitsOf, standingLimits } from './standing-consent.ts';
import { bringForward, openFirstTab } from './tab-control.ts';

/** When its host has gone, a command has this long to ask again through the next one. */
const RESUME_MS = 10_000;

interface Entry {
  /** Its name in the popup, which it keeps when its command resumes. */
  id: string;
  request: PersonRequest;
  lane: number;
  /** Given while no command was there to hear it. */
  answer?: PersonAnswer;
}

export class Requests {
  private entries: Entry[] = [];
  /** The commands that wait, each under the id that its host knows. */
  private readonly callers = new Map<Entry, { id: string; resolve(answer: PersonAnswer): void }>();
  private steps: Promise<unknown>;
  private resumeTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly attachments: Attachments,
    private readonly onChange: () => void,
  ) {
    this.steps = attachments.loaded.then(async () => {
      this.entries = ((await browser.storage.session.get('requests')).requests ?? []) as Entry[];
      this.expectResumption();
      this.onChange();
    });
  }

  waiting(): WaitingRequest[] {
    return this.entries.flatMap((entry) => {
      const { id, request, answer } = entry;
      const tabId = this.tabOf(entry)?.record.tabId;
      return answer || (request.kind === 'ask' && tabId === undefined) ? [] : { id, request, tabId };
    });
  }

  /** Resolves with the person's answer. */
  put(id: string, request: PersonRequest, lane: number): Promise<PersonAnswer> {
    return new Promise((resolve, reject) => {
      const admit = async (): Promise<void> => {
        const isSame = (it: Entry): boolean =>
          it.lane === lane && JSON.stringify(it.request) === JSON.stringify(request);
        const entry =
          this.entries.find((it) => !this.callers.has(it) && isSame(it)) ?? (await this.add(id, request, lane));
        this.callers.set(entry, { id, resolve });
        if (entry.answer) await this.settle(entry, entry.answer);
      };
      this.inTurn(admit).catch(reject);
    });
  }

  withdraw(id: string): Promise<void> {
    return this.inTurn(async () => {
      const [entry] = [...this.callers].find(([, caller]) => caller.id === id) ?? [];
      if (entry) await this.settle(entry, { declined: true });
    });
  }

  hostLost(): void {
    void this.inTurn(async () => {
      if (this.callers.size > 0) this.expectResumption();
      this.callers.clear();
    });
  }

  /** Only for the popup. */
  answer(answer: Answer): Promise<void> {
    return this.inTurn(async () => {
      const entry = this.entries.find((it) => it.id === answer.id && !it.answer);
      if (!entry) throw new TabwireError('cancelled', 'the terminal no longer waits for this', 'nothing was changed');
      await this.settle(entry, answer.agrees ? { lane: await this.allow(entry.request, answer) } : { declined: true });
    });
  }

  /** A click on Attach is as good as one on Allow. */
  attachedByPerson(tabId: number): Promise<void> {
    return this.inTurn(async () => {
      const tab = { tab: tabId, ...infoOf(await browser.tabs.get(tabId)) };
      const entry = this.entries.find(
        ({ request, answer }) => !answer && request.kind === 'attach' && matchesTab(request, tab),
      );
      if (entry) await this.settle(entry, { lane: tabId });
    });
  }

  private async add(id: string, request: PersonRequest, lane: number): Promise<Entry> {
    const attachment = request.kind === 'ask' ? this.attachments.ofLane(lane) : undefined;
    if (attachment?.record.handedOverAt) throw handedOverRefusal();
    await checkRequest(request, this.waiting().length);
    const entry = { id, request, lane };
    this.entries.push(entry);
    // The message shows only once the debugger is off the tab.
    await attachment?.handOver();
    this.changed();
    if (attachment) await bringForward(attachment.record.tabId).catch(debugError);
    return entry;
  }

  /** Returns the lane of the tab that this attaches. A tab keeps the limits that it had, and gains those that are chosen. */
  private async allow(request: PersonRequest, choice: Answer): Promise<number | undefined> {
    const { attachments } = this;
    const { tabId, readOnly, stay } = choice;
    const limitsAt = (url: string, before: Consent): Consent => {
      if (stay && !siteOf(url))
        throw badInput('this address has no site to stay on', 'allow it without "Stay on this site", or decline');
      return {
        readOnly: before.readOnly || readOnly || undefined,
        site: before.site ?? (stay ? siteOf(url) : undefined),
      };
    };
    if (request.kind === 'open')
      return openFirstTab(attachments, request.url, limitsAt(request.url, await standingLimits(request.url)), true);
    if (request.kind === 'ask' || tabId === undefined) return undefined;
    const { url } = infoOf(await browser.tabs.get(tabId));
    await attachments.attach(tabId, { consent: limitsAt(url, await limitsOf(attachments, tabId)) });
    return attachments.ofTab(tabId)?.record.lane;
  }

  private async settle(entry: Entry, answer: PersonAnswer): Promise<void> {
    const isNews = !entry.answer;
    const caller = this.callers.get(entry);
    entry.answer = answer;
    if (caller) this.forget(entry);
    this.changed();
    // Not waited for: the host knows that the debugger is on its way, and a blocked page must not hold up other requests.
    if (isNews) void this.tabOf(entry)?.takeBack();
    if (isNews && answer.declined) await countUnanswered();
    caller?.resolve(answer);
  }

  private expectResumption(): void {
    clearTimeout(this.resumeTimer);
    const dropAbandoned = async (): Promise<void> => {
      const abandoned = this.entries.filter((entry) => !this.callers.has(entry));
      for (const entry of abandoned) this.forget(entry);
      if (abandoned.length > 0) this.changed();
      // Also a tab whose request was lost with a worker that stopped between two writes.
      for (const attachment of this.attachments.all())
        if (!this.entries.some((entry) => this.tabOf(entry) === attachment)) void attachment.takeBack();
    };
    this.resumeTimer = setTimeout(() => this.inTurn(dropAbandoned), RESUME_MS);
  }

  private forget(entry: Entry): void {
    this.entries = this.entries.filter((it) => it !== entry);
    this.callers.delete(entry);
  }

  private tabOf({ request, lane }: Entry): Attachment | undefined {
    return request.kind === 'ask' ? this.attachments.all().find(({ record }) => record.lane === lane) : undefined;
  }

  private changed(): void {
    void browser.storage.session.set({ requests: this.entries });
    this.onChange();
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const result = this.steps.then(step);
    this.steps = result.catch(debugError);
    return result;
  }
}
