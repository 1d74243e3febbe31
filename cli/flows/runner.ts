import { fromWireError, TabwireError, toWireError, type WireError } from '../../native-host/shared/protocol/errors.ts';
import type { Caller } from '../../native-host/shared/protocol/socket.ts';
import { parseDuration } from '../../native-host/shared/text/duration.ts';
import { shorten } from '../../native-host/shared/text/layout.ts';
import { maskText } from '../../native-host/shared/text/masking/masking.ts';
import { isSecretLabel } from '../../native-host/shared/text/masking/secret-labels.ts';
import type { LocalCall } from '../commands/local-call.ts';
import { type CommandStep, type Flow, type Step, sendsUrl, type Values } from './flow.ts';
import { refuseMaskedUrl, refuseMaskedVariable } from './masks.ts';
import { FlowTabs } from './tabs.ts';
import type { Variables } from './variables.ts';

export interface StepResult {
  place: string;
  words: string;
  status: 'passed' | 'failed' | 'skipped';
  ms: number;
  error?: WireError;
}

export interface RunOptions {
  id: string | undefined;
  baseUrl?: string;
  keepGoing: boolean;
  onStep(step: StepResult): Promise<void>;
  /** Called while the page is still as the step left it. */
  onFailure(steps: StepResult[], id: string | undefined): Promise<void>;
}

/** After these the flow could not run. Any other error of a step is the app's failure. */
const CANNOT_RUN =
  /^(bad_|internal|host_|no_watchers|unknown_(watcher|command)|ambiguous_watcher|watcher_ended|tab_closed|interrupted|suspended|handed_over|no_popup|read_only|off_site|needs_confirmation|file_error|no_baseline|permission_denied|cancelled|could_not_open)/;
const MOST_ROUNDS = 100;
/** Inputs whose text reaches the page or its server. */
const SENT_KEYS = ['value', 'data', 'body', 'header', 'setHeader'];
const MAIN_RESULTS = ['result', 'value', 'text', 'html', 'count', 'body', 'snapshot', 'path'];

export function couldNotRun({ code }: WireError): boolean {
  return CANNOT_RUN.test(code);
}

function changesTab(steps: Step[]): boolean {
  const inner = (step: Step): Step[] =>
    step.kind === 'runFlow'
      ? step.flow.steps
      : 'steps' in step
        ? [...step.steps, ...('otherwise' in step ? step.otherwise : [])]
        : [];
  return steps.some((step) => step.kind === 'tab' || changesTab(inner(step)));
}

class Stopped extends Error {}

function wordsOf(name: string, input: Values): string {
  const hidden = (key: string): boolean =>
    key === 'fields' || (key === 'value' && name !== 'select' && !/^\$\{[\w.]+\}$/.test(String(input[key])));
  const pairs = Object.entries(input).map(
    ([key, value]) => `${key}=${hidden(key) ? '…' : JSON.stringify(shorten(maskText(String(value)), 60))}`,
  );
  return [name, ...pairs].join(' ');
}

/** The same caller, with no secret in the notes and warnings that it is given. */
function masking(caller: Caller, variables: Variables): Caller {
  const notice: Caller['notice'] = (given) => caller.notice({ ...given, text: variables.mask(given.text) });
  return new Proxy(caller, {
    get(_, key: keyof Caller) {
      const member = key === 'notice' ? notice : caller[key];
      return typeof member === 'function' ? member.bind(caller) : member;
    },
  });
}

/** Runs one flow on one watcher. Each step is a command, with a clock of its own. */
export class FlowRunner {
  readonly steps: StepResult[] = [];
  private base?: string;
  private readonly tabs: FlowTabs;

  constructor(
    private readonly call: LocalCall,
    private readonly options: RunOptions,
  ) {
    this.base = options.baseUrl;
    this.tabs = new FlowTabs(call, options.id);
  }

  /** `fallbackUrl` is where to begin if the flow names no address. */
  async run(flow: Flow, variables: Variables, fallbackUrl?: string): Promise<void> {
    if (changesTab(flow.steps)) await this.tabs.begin();
    await this.flow({ ...flow, url: flow.url ?? fallbackUrl }, variables, true).catch(
      (error) => error instanceof Stopped || Promise.reject(error),
    );
  }

  private async flow(flow: Flow, variables: Variables, isFirst: boolean): Promise<void> {
    variables.setDefaults(flow.env);
    if (flow.url !== undefined) {
      const given = variables.fill('url', flow.url);
      const { baseUrl } = this.options;
      const url =
        baseUrl && isFirst
          ? new URL(given.replace(/^(\w+:\/\/[^/]*|[\w.-]+:\d+)/, ''), baseUrl).href
          : this.addressOf(given);
      const failure = (error: unknown): never => {
        const { code, message, hint } = toWireError(error);
        throw new TabwireError(couldNotRun({ code, message, hint }) ? code : 'could_not_open', message, hint);
      };
      await this.attempt(`${flow.file}:1`, `goto ${maskText(url)}`, variables, () => {
        refuseMaskedUrl(url);
        return this.call.invoke('goto', this.tabs.current, { url }).catch(failure);
      });
      if (isFirst && URL.canParse(url) && url.startsWith('http')) this.base = url;
    }
    await this.all(flow.steps, flow, variables);
  }

  private addressOf(given: string): string {
    return this.base && given.startsWith('/') ? new URL(given, this.base).href : given;
  }

  private async all(steps: Step[], flow: Flow, variables: Variables): Promise<void> {
    for (const step of steps) await this.one(step, flow, variables);
  }

  private async one(step: Step, flow: Flow, variables: Variables): Promise<void> {
    const attempt = <T>(words: string, work: () => Promise<T>, skips?: (value: T) => boolean): Promise<T | undefined> =>
      this.attempt(step.place, words, variables, work, skips);
    if (step.kind === 'command') {
      await attempt(wordsOf(step.name, step.input), () => this.command(step, flow, variables));
    } else if (step.kind === 'sleep') {
      await attempt(`sleep ${step.duration}`, async () =>
        this.call.sleep(parseDuration(variables.fill('', step.duration))),
      );
    } else if (step.kind === 'tab') {
      await attempt(`tab ${step.number}`, () => this.tabs.visit(step.number));
    } else if (step.kind === 'when') {
      const holds = await attempt(
        wordsOf('when', step.condition),
        () => this.holds(step.condition, variables),
        (value) => !value,
      );
      if (holds !== undefined) await this.all(holds ? step.steps : step.otherwise, flow, variables);
    } else if (step.kind === 'runFlow') {
      const inner = variables.inner();
      for (const [name, value] of Object.entries(step.env)) inner.set(name, variables.fill('', value));
      await this.flow({ ...step.flow, timeout: step.flow.timeout ?? flow.timeout }, inner, false);
    } else {
      await this.repeat(step, flow, variables);
    }
  }

  private async repeat(
    { place, times, condition, steps }: Extract<Step, { kind: 'repeat' }>,
    flow: Flow,
    variables: Variables,
  ): Promise<void> {
    const rounds = times ? Number(variables.fill('', times)) : Number.POSITIVE_INFINITY;
    for (let round = 0; !(round >= rounds); round++) {
      const check = async (): Promise<boolean> => {
        if (Number.isNaN(rounds)) throw new TabwireError('bad_input', '"times" is not a number', 'check its variable');
        if (!times && round >= MOST_ROUNDS)
          throw new TabwireError(
            'check_failed',
            `the condition still holds after ${MOST_ROUNDS} rounds`,
            'give "times" to allow more',
          );
        return condition ? this.holds(condition, variables) : true;
      };
      if (
        (condition || Number.isNaN(rounds)) &&
        !(await this.attempt(place, wordsOf('while', condition ?? {}), variables, check, (holds) => !holds))
      )
        return;
      variables.set('INDEX', round + 1);
      await this.all(steps, flow, variables);
    }
  }

  private filled(input: Values, variables: Variables): Values {
    return Object.fromEntries(
      Object.entries(input).map(([key, value]) => [
        key,
        Array.isArray(value) ? value.map((item) => variables.fill(key, item)) : variables.fill(key, value),
      ]),
    );
  }

  private async command({ spec, input: given, as }: CommandStep, flow: Flow, variables: Variables): Promise<void> {
    // A flow's time-out is for the app, and would be too short for a person.
    const timeout = spec.name === 'ask' ? undefined : flow.timeout;
    const input = this.filled({ ...(timeout && { timeout }), ...given }, variables);
    const { value, url, ...naming } = input;
    if (typeof value === 'string' && Object.values(naming).some((it) => isSecretLabel(String(it))))
      variables.secrets.add(value);
    if (typeof url === 'string' && sendsUrl(spec)) refuseMaskedUrl(url);
    for (const key of spec.name === 'dialog accept' ? ['text'] : SENT_KEYS)
      if (spec.changesPage && key in given) refuseMaskedVariable(key, String(given[key]), String(input[key]));
    if (typeof url === 'string' && spec.name === 'goto') input.url = this.addressOf(url);
    const { call } = this;
    const { data = {}, failedCheck } = await call.dispatcher.run(
      { spec, id: this.tabs.current, input },
      { caller: masking(call.caller, variables), format: 'json', signal: call.signal },
    );
    // With `as`, the answer of `exists` or `visible` is wanted, whichever it is.
    const isQuestion = as !== undefined && /^(exists|visible)$/.test(spec.name);
    if (failedCheck && !isQuestion) throw fromWireError(failedCheck);
    const main = [spec.name, ...(/^(eval|eval-until|assert)$/.test(spec.name) ? [] : MAIN_RESULTS)].find(
      (key) => key in data,
    );
    if (as)
      variables.set(
        as,
        main ? (data as Values)[main] : spec.fields.some(({ key }) => key === 'js') ? (data as Values).result : data,
      );
  }

  /** Looks once, unless the condition has a time-out. */
  private async holds(given: Values, variables: Variables): Promise<boolean> {
    const input = this.filled(given, variables);
    const { passed } = await this.call.invoke<{ passed: boolean }>('assert', this.tabs.current, {
      once: input.timeout === undefined,
      ...input,
    });
    return passed;
  }

  private async attempt<T>(
    place: string,
    words: string,
    variables: Variables,
    work: () => Promise<T>,
    skips?: (value: T) => boolean,
  ): Promise<T | undefined> {
    const began = performance.now();
    const end = async (status: StepResult['status'], error?: WireError): Promise<void> => {
      const step = { place, words: variables.mask(words), status, ms: Math.round(performance.now() - began), error };
      this.steps.push(step);
      await this.options.onStep(step);
    };
    try {
      const value = await work();
      await end(skips?.(value) ? 'skipped' : 'passed');
      return value;
    } catch (thrown) {
      this.call.signal.throwIfAborted();
      this.call.caller.discard?.();
      const { code, message, hint } = toWireError(thrown);
      const error = { code, message: variables.mask(message), hint: variables.mask(hint) };
      await end('failed', error);
      await this.options.onFailure(this.steps, this.tabs.current);
      if (couldNotRun(error) || !this.options.keepGoing) throw new Stopped();
      return undefined;
    }
  }
}
