/** Writes down what happens in a tab: what the person does, and the commands that it is sent. */

import { CallMiddleware, type TabCall } from '../call/tab-call.ts';
import type { RecordedEvent } from '../injected/flow-recorder.ts';
import recorderSource from '../injected/flow-recorder.ts?injected';
import { parseFields } from '../input/fill-form.ts';
import { namesElement, withoutPlainTarget } from '../page/elements/element-input.ts';
import { findIfThere } from '../page/elements/locate.ts';
import { ifFrameAnswers, pageIn } from '../page/elements/page-api.ts';
import { isRef } from '../page/elements/refs.ts';
import type { ElementInput } from '../shared/command/element-fields.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { RecordedStep } from '../shared/protocol/recorded-step.ts';
import { pathPattern } from '../shared/text/generated-names.ts';
import { isSecretName } from '../shared/text/masking/masking.ts';
import { isSecretLabel } from '../shared/text/masking/secret-labels.ts';
import type { Session } from '../watcher/session.ts';
import { StartScripts } from '../watcher/start-scripts.ts';
import type { Watcher } from '../watcher/watcher.ts';

const WORLD = 'tabwire-recorder';
const BINDING = 'tabwireRecorded';
const CHOOSERS = 'file choosers';
const KEY = 'flow recorder';
/** These concern the watcher or other tabs, or hold a login. */
const LEFT_OUT = /^(watcher|auth|cdp|debug|page (open|close|activate)|dialog)/;

/** The part of a frame's address that is likely to hold next time. */
function frameKey(url: string): string {
  const { hostname, pathname } = new URL(url);
  const [stable = ''] = pathPattern(url).split('*');
  return pathname.length > 1 && stable.length > 1 ? stable : hostname || url;
}

/** `locate` has its own words for an element. */
function namingOf(command: string, input: ElementInput): ElementInput {
  if (command === 'locate role') return { ...input, name: undefined, text: input.name };
  return command === 'locate label' ? { ...input, text: undefined, label: input.text } : input;
}

/** Whether `keydown` types a character. */
function typesCharacter(key: unknown): boolean {
  return /^(Shift\+)?(.|Space|Key[A-Z]|(Digit|Numpad)\d)$/iu.test(String(key));
}

export class FlowRecorder {
  private readonly undo: (() => unknown)[] = [];
  private commandsRunning = 0;
  private pageAsked = false;

  constructor(
    private readonly watcher: Watcher,
    private readonly write: (step: RecordedStep) => void,
    private readonly warn: (text: string) => void,
  ) {}

  static isRecording(watcher: Watcher): boolean {
    return watcher.alterations.has(KEY);
  }

  async start(): Promise<void> {
    const { cdp, events, desired, blockers, alterations } = this.watcher;
    const byPerson = (step: RecordedStep): unknown => this.commandsRunning === 0 && this.write(step);
    let isNew = this.watcher.openerFrameId !== undefined && !this.watcher.frames.top;
    let answered = blockers.dialog;
    let asksForSecret = isSecretLabel(answered?.message ?? '');
    this.undo.push(
      cdp.on('Runtime.bindingCalled', ({ name, payload }) => {
        if (name !== BINDING) return undefined;
        const { command, query, input, secret, frame, warning }: RecordedEvent = JSON.parse(payload);
        if (warning) return this.commandsRunning === 0 && this.warn(warning);
        return byPerson({
          command,
          secret,
          byPerson: true,
          input: { ...query, ...(frame && { iframe: frameKey(frame) }), ...input },
        });
      }),
      cdp.on('Page.frameRequestedNavigation', ({ frameId, disposition }) => {
        this.pageAsked ||= frameId === this.watcher.frames.top?.id && disposition === 'currentTab';
      }),
      events.on('navigated', ({ parentId, url }, newDocument) => {
        if (parentId || !/^https?:/.test(url)) return;
        // A new tab's first page is where its opener sent it.
        const followed = this.pageAsked || !newDocument || isNew;
        isNew = false;
        this.pageAsked = false;
        byPerson(
          followed
            ? { command: 'wait', passive: true, input: { url: pathPattern(url) } }
            : { command: 'goto', input: { url } },
        );
      }),
      cdp.on('Page.fileChooserOpened', () => {
        if (this.commandsRunning === 0)
          this.warn(
            'if the page keeps its file input out of the document, the files are not recorded; make that click an `upload` step',
          );
      }),
      cdp.on('Page.javascriptDialogOpening', ({ message }) => {
        asksForSecret = isSecretLabel(message);
        answered = blockers.dialog;
      }),
      cdp.on('Page.javascriptDialogClosed', ({ result, userInput }) => {
        const isAnswered = result && answered?.type === 'prompt';
        const secret = isAnswered && asksForSecret;
        this.write({
          command: result ? 'dialog accept' : 'dialog dismiss',
          secret,
          input: isAnswered && !secret ? { text: userInput } : {},
        });
      }),
    );
    this.watcher.part(CallMiddleware).around = (call, run) => this.around(call, run);
    alterations.set(KEY, 'recording a flow');
    const source = `(globalThis.recorder ??= ${recorderSource}).startRecording(${JSON.stringify(BINDING)})`;
    await desired.set(BINDING, 'frames', (session) =>
      session.send('Runtime.addBinding', { name: BINDING, executionContextName: WORLD }),
    );
    await desired.set(CHOOSERS, 'frames', (session) =>
      session.send('Page.enable', { enableFileChooserOpenedEvent: true }),
    );
    await this.watcher.part(StartScripts).set(KEY, source, WORLD);
  }

  stop(): void {
    for (const undo of this.undo) undo();
    this.watcher.part(CallMiddleware).around = undefined;
    this.watcher.alterations.delete(KEY);
    const stopIn = (session: Session): Promise<unknown> =>
      Promise.all(
        [...session.contexts.values()]
          .filter(({ name }) => name === WORLD)
          .map(({ id }) =>
            session.send('Runtime.evaluate', { expression: 'recorder.stopRecording()', contextId: id, silent: true }),
          ),
      );
    Promise.all([
      this.watcher.part(StartScripts).remove(KEY),
      this.watcher.desired.unset(BINDING, stopIn),
      this.watcher.desired.unset(CHOOSERS, (session) => session.send('Page.enable')),
    ]).catch(debugError);
  }

  /** Runs a command, and writes it down if it succeeds. The input that it sends is not the person's. */
  private async around<T extends object>(call: TabCall, run: () => Promise<T>): Promise<T> {
    const { name, failure, isCheck } = call.command;
    if (!call.changesPage && !isCheck) return run();
    const { fields, ...given } = call.invocation.input;
    // A form becomes a step for each field, so that each secret in it gets a variable.
    const inputs = (): Record<string, unknown>[] =>
      fields === undefined
        ? [given]
        : parseFields(fields === '-' ? (call.stdinText ?? '') : String(fields)).map(([target, value]) => ({
            ...given,
            target,
            value,
          }));
    const before =
      fields === '-' ? [] : await Promise.all(inputs().map((input) => this.stepOf(call, input).catch(debugError)));
    // A wait runs beside the person, who may be doing the very thing that it waits for.
    const mutes = Number(!isCheck);
    this.commandsRunning += mutes;
    const result = await run().finally(() => {
      this.commandsRunning -= mutes;
    });
    if (LEFT_OUT.test(name) || failure?.(result, call.input)) return result;
    for (const [at, input] of inputs().entries()) {
      const step =
        before[at]?.secret === undefined
          ? ((await this.stepOf(call, input).catch(debugError)) ?? before[at])
          : before[at];
      if (!step) this.warn(`\`${name}\` is not recorded, because its element could not be named`);
      if (!step) continue;
      // A field that has gone could not be asked, so what it was given may be a secret.
      if (step.secret === undefined) Object.assign(step, { secret: true, input: { ...step.input, value: undefined } });
      // Stdin will not be there on replay.
      if (step.input.stdin || step.input.js === '-')
        Object.assign(step.input, { stdin: undefined, js: call.stdinText });
      if (name === 'net mock add' && step.input.body === '-') step.input.body = call.stdinText;
      this.write(Array.isArray(input.value) && name === 'fill' ? { ...step, command: 'select' } : step);
    }
    return result;
  }

  private async isSecretFocused(call: TabCall): Promise<boolean> {
    const asked = this.watcher.frames
      .within()
      .map((frame) => ifFrameAnswers(call, pageIn(call, frame).isSecretFocused()));
    return (await Promise.all(asked)).some(Boolean);
  }

  /** With a generated locator in place of a ref. `secret` is undefined while its element is not there to be asked. */
  private async stepOf(call: TabCall, given: Record<string, unknown>): Promise<RecordedStep> {
    const command = call.command.name;
    const {
      ref,
      showValues: _,
      valueStdin,
      valueFile,
      ...input
    } = withoutPlainTarget(given) as ElementInput & Record<string, unknown>;
    const presses = command === 'keydown' && typesCharacter([input.modifiers ?? [], input.key].flat().join('+'));
    const writes = /^(fill|type|paste)$/.test(command) || input.action === 'fill';
    const naming: ElementInput =
      namesElement(given) || command.startsWith('locate')
        ? namingOf(command, {
            ...given,
            ...call.input,
            ...(given.target !== undefined && { target: given.target }),
          } as ElementInput)
        : { selector: ':focus', iframe: input.iframe };
    const describe = async (element: ElementInput) => {
      const [found] = await findIfThere(call, element);
      return (
        found && {
          ...(await pageIn(call, found.frame).locatorOf(found.ref)),
          iframe: found.frame.parentId && frameKey(found.frame.url),
        }
      );
    };
    const element =
      ref !== undefined || writes || (presses && naming.selector !== ':focus') ? await describe(naming) : undefined;
    if (ref !== undefined && !element) throw new Error('the element has gone');
    if (ref !== undefined) Object.assign(input, element?.query, element?.iframe && { iframe: element.iframe });
    if (/^(drag|mouse move)$/.test(command) && isRef(String(input.to)))
      input.to = (await describe({ ref: String(input.to) }))?.selector;
    if (presses && (naming.selector === ':focus' ? await this.isSecretFocused(call) : element?.secret)) {
      // A secret's keys are written as typing, so that one variable can stand for them all.
      const { key: _key, modifiers: _modifiers, ...target } = input;
      return { command: 'type', secret: true, input: target };
    }
    // Keys that go to the focus may land in a frame, or in a field that is gone by now.
    const isUnseen = naming.selector === ':focus' && (!element || element.holdsOthers);
    const looksSecret = isSecretLabel([input.label, input.name, input.selector, input.text, input.target].join(' '));
    const secret = writes
      ? Boolean(valueStdin) || isUnseen || (element ? element.secret : looksSecret || undefined)
      : command.startsWith('storage') &&
        input.value !== undefined &&
        (isSecretName(String(input.key)) || isSecretLabel(String(input.key)));
    return {
      command,
      secret,
      input: { ...input, ...(secret ? { value: undefined } : valueFile ? { valueFile } : {}) },
    };
  }
}
