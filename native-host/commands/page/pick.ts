import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { inspectElement } from '../../inspector/inspection.ts';
import { inspectionText } from '../../inspector/view.ts';
import { pageIn, refOfNode } from '../../page/elements/page-api.ts';
import { Refs } from '../../page/elements/refs.ts';
import { choice, flag } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { messageOf, TabwireError } from '../../shared/protocol/errors.ts';
import { codeSpan, escapeMarkdown, fenced, lines } from '../../shared/text/layout.ts';
import { SHARED } from '../../watcher/desired-state.ts';
import type { Frame } from '../../watcher/frame.ts';
import type { Session } from '../../watcher/session.ts';

const LAYOUT =
  'display position width height margin padding box-sizing overflow z-index flex flex-direction align-items justify-content gap grid-template-columns';
const VISUAL =
  'color background-color background-image font-family font-size font-weight line-height border border-radius box-shadow opacity';
const STYLES = {
  quick: 'display color background-color font-size',
  layout: LAYOUT,
  visual: VISUAL,
  css: `${LAYOUT} ${VISUAL} transform transition cursor visibility text-align white-space`,
};
const highlightConfig = {
  showInfo: true,
  contentColor: { r: 15, g: 118, b: 110, a: 0.3 },
  paddingColor: { r: 147, g: 196, b: 125, a: 0.4 },
  marginColor: { r: 246, g: 178, b: 107, a: 0.4 },
};

/** The person has made their pick, so a failure here must not lose it. `styles` is the pick's own key. */
async function sourceOf(call: TabCall, frame: Frame, ref: number) {
  try {
    const { framework, components, listeners, styles: rules, missing } = await inspectElement(call, frame, ref);
    return { framework, components, listeners, rules, missing };
  } catch (error) {
    debugError(error);
    return { components: [], listeners: [], rules: [], missing: [`its source could not be read: ${messageOf(error)}`] };
  }
}

async function describePick(call: TabCall, session: Session, backendNodeId: number, styles: string) {
  // The event does not say which of the session's frames the node is in.
  for (const frame of call.watcher.frames.within().filter((it) => it.session === session)) {
    const ref = await refOfNode(call, frame, backendNodeId).catch(debugError);
    const info = ref && (await pageIn(call, frame).infoOf(ref, styles.split(' '), call.showValues).catch(debugError));
    if (!ref || !info) continue;
    return {
      ...info,
      ref: call.watcher.part(Refs).publish(frame, info.ref),
      frame: frame.parentId && frame.url,
      ...(await sourceOf(call, frame, ref)),
    };
  }
  throw new TabwireError('element_gone', 'the picked element has gone from the page', 'pick again');
}

export const pick = defineCommand({
  name: 'pick',
  summary: 'Let the person click an element in the tab, and describe it as Markdown',
  details: "Uses Chrome's own inspect overlay. Escape ends it. The description ends with what `inspect` gives.",
  examples: ['pick', 'pick --mode layout --many'],
  input: {
    mode: choice(['quick', 'layout', 'css', 'visual'], 'Which styles to show').default('quick'),
    many: flag('Go on until Escape'),
  },
  changesPage: false,
  timeoutMs: 300_000,
  async run({ mode, many }, call) {
    const { desired } = call.watcher;
    const picks: ReturnType<typeof describePick>[] = [];
    let canceled = false;
    call.on('Overlay.inspectNodeRequested', ({ backendNodeId }, session) =>
      picks.push(describePick(call, session, backendNodeId, STYLES[mode])),
    );
    call.on('Overlay.inspectModeCanceled', () => {
      canceled = true;
    });
    call.defer(
      () =>
        void desired
          .unset(SHARED.pick, (session) => Promise.all([session.send('Overlay.disable'), session.send('DOM.disable')]))
          .catch(debugError),
    );
    await call.keepAwake();
    await desired.set(SHARED.pick, 'frames', (session) =>
      Promise.all([
        session.send('DOM.enable'),
        session.send('Overlay.enable'),
        session.send('Overlay.setInspectMode', { mode: 'searchForNode', highlightConfig }),
      ]),
    );
    call.note(many ? 'click elements in the tab; Escape ends' : 'click an element in the tab');
    call.waitingFor = { message: 'nothing was picked', hint: 'click an element in the tab while the command runs' };
    await call.waitFor(() => canceled || (!many && picks.length > 0));
    if (picks.length === 0)
      throw new TabwireError('cancelled', 'the pick was cancelled', 'run it again, and click an element');
    return { url: call.watcher.url, elements: await Promise.all(picks) };
  },
  text: ({ url, elements }) =>
    elements
      .map(({ tag, role, name, selector, ref, frame, box, html, styles, rules, ...source }) => {
        return lines(
          `## ${role === 'generic' ? codeSpan(`<${tag}>`) : escapeMarkdown(role)}${name && ` ${escapeMarkdown(JSON.stringify(name))}`}\n`,
          `- Page: ${escapeMarkdown(url)}`,
          frame && `- Frame: ${escapeMarkdown(frame)}`,
          `- Selector: ${codeSpan(selector)}`,
          `- Ref: \`${ref}\``,
          `- Box: ${Math.round(box.width)}×${Math.round(box.height)} at ${Math.round(box.x)},${Math.round(box.y)}`,
          `\n${fenced('html', html)}\n`,
          fenced(
            'css',
            Object.entries(styles)
              .map(([property, value]) => `${property}: ${value};`)
              .join('\n'),
          ),
          `\n${fenced('text', inspectionText({ ...source, styles: rules }))}`,
        );
      })
      .join('\n\n'),
});
