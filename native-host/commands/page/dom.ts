import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import type { Edit } from '../../injected/input/edit.ts';
import { actionText, onElements } from '../../input/action.ts';
import * as gestures from '../../input/gestures.ts';
import { withEach, withEachOrPage } from '../../page/elements/locate.ts';
import { backendNodeOf } from '../../page/elements/page-api.ts';
import { Refs } from '../../page/elements/refs.ts';
import { contextOf, resultOrThrow } from '../../page/evaluate.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { readScript, scriptFields } from '../../page/script-input.ts';
import { type ElementInput, elementFields, iframeField } from '../../shared/command/element-fields.ts';
import { choice, flag, integer, list, pairs, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { columns, lines, plural } from '../../shared/text/layout.ts';
import type { Frame } from '../../watcher/frame.ts';

const POSITIONS = {
  beforebegin: 'beforebegin',
  afterbegin: 'afterbegin',
  beforeend: 'beforeend',
  afterend: 'afterend',
  before: 'beforebegin',
  prepend: 'afterbegin',
  append: 'beforeend',
  after: 'afterend',
} as const;

export const tree = defineCommand({
  name: 'dom tree',
  summary: 'Print the DOM below an element',
  examples: ['dom tree --selector main --depth 2'],
  input: {
    depth: integer('n', 'Levels below it').default(4),
    maxNodes: integer('n', 'Stop after so many nodes', 1).default(500),
    ...elementFields,
  },
  changesPage: false,
  async run(input, call) {
    const trees = await withEachOrPage(call, input, (page, ref) =>
      page.domTree(ref, input.depth, input.maxNodes, call.showValues),
    );
    return { tree: trees.flatMap((it) => it.lines).join('\n'), truncated: trees.some(({ cut }) => cut) };
  },
  text: (result) => lines(result.tree, result.truncated && '… cut here; raise --max-nodes for the rest'),
});

export const info = defineCommand({
  name: 'dom info',
  summary: "Show an element's role, box, attributes and a selector for it",
  examples: ['dom info --ref e5', 'dom info --selector h1 --style color'],
  input: { style: list('property', 'Also this computed style').optional(), ...elementFields },
  changesPage: false,
  needsElement: true,
  run: async (input, call) => ({
    elements: await withEach(call, input, async (page, ref, { frame }) => ({
      ...(await page.infoOf(ref, input.style ?? [], call.showValues)),
      ref: call.watcher.part(Refs).name(frame, ref),
    })),
  }),
  text: ({ elements }) =>
    elements
      .map(({ ref, tag, role, name, selector, visible, disabled, box, attributes, styles }) =>
        columns([
          ['element', `<${tag}> ${ref}`],
          ['role', `${role}${name && ` ${JSON.stringify(name)}`}`],
          ['selector', selector],
          ['state', `${visible ? 'visible' : 'hidden'}${disabled ? ', disabled' : ''}`],
          ['box', `${Math.round(box.width)}×${Math.round(box.height)} at ${Math.round(box.x)},${Math.round(box.y)}`],
          ...Object.entries(attributes).map(([key, value]) => [`@${key}`, value]),
          ...Object.entries(styles),
        ]),
      )
      .join('\n\n'),
});

export const focus = defineCommand({
  name: 'dom focus',
  aliases: ['focus'],
  summary: 'Give an element the focus within its page',
  examples: ['dom focus --label Search'],
  input: elementFields,
  changesPage: true,
  needsElement: true,
  run: (input, call) => onElements(call, input, gestures.focus),
  text: actionText('focused'),
});

/** The debugger is not bound by Trusted Types. */
async function replaceWithHtml(call: TabCall, frame: Frame, ref: number, outerHTML: string): Promise<void> {
  const backendNodeIds = [await backendNodeOf(call, frame, ref)];
  await call.send('DOM.getDocument', { depth: 0 }, frame.session);
  const { nodeIds } = await call.send('DOM.pushNodesByBackendIdsToFrontend', { backendNodeIds }, frame.session);
  await call.send('DOM.setOuterHTML', { nodeId: nodeIds[0] as number, outerHTML }, frame.session);
  await call.send('DOM.disable', undefined, frame.session);
}

async function edit(call: TabCall, input: ElementInput, change: Edit): Promise<{ changed: number }> {
  const found = await withEach(call, input, async (page, ref, { frame }) => ({ page, ref, frame }));
  // Innermost first, so that changing a parent cannot take away a match that is still to come.
  for (const { page, ref, frame } of found.reverse()) {
    const placeholder = await page.editElement(ref, change);
    if (placeholder)
      await replaceWithHtml(
        call,
        frame,
        placeholder,
        'html' in change ? change.html : 'content' in change ? change.content : '',
      );
  }
  return { changed: found.length };
}

const edited = (verb: string) => ({
  changesPage: true,
  needsElement: true as const,
  text: ({ changed }: { changed: number }): string => `${verb} ${plural(changed, 'element')}`,
});

function requireChange(...lists: (object | undefined)[]): void {
  if (lists.every((given) => given === undefined)) throw badInput('no change is given', 'see --help for examples');
}

export const add = defineCommand({
  ...edited('added HTML at'),
  name: 'dom add',
  summary: 'Insert HTML at an element',
  examples: [`dom add --selector main --html '<p>Draft</p>' --position afterbegin`],
  input: {
    html: text('html', 'What to insert; - is stdin'),
    position: choice(Object.keys(POSITIONS) as (keyof typeof POSITIONS)[], 'Where').default('beforeend'),
    ...elementFields,
  },
  run: async (input, call) =>
    edit(call, input, {
      kind: 'add',
      html: input.html === '-' ? await call.readText('-') : input.html,
      position: POSITIONS[input.position],
    }),
});

export const remove = defineCommand({
  ...edited('removed'),
  name: 'dom remove',
  summary: 'Remove an element',
  examples: ['dom remove --selector .cookie-banner'],
  input: elementFields,
  run: (input, call) => edit(call, input, { kind: 'remove' }),
});

function keyedEdit(kind: 'attr' | 'style', summary: string, example: string) {
  return defineCommand({
    ...edited('changed'),
    name: `dom modify ${kind}`,
    summary,
    examples: [`dom modify ${kind} --ref e5 ${example}`],
    args: ['set'],
    input: {
      set: pairs('What to set', true).optional(),
      remove: list('name', 'What to remove', { variadic: true }).optional(),
      ...elementFields,
    },
    run(input, call) {
      requireChange(input.set, input.remove);
      return edit(call, input, { kind, set: input.set ?? {}, remove: input.remove ?? [] });
    },
  });
}

export const modifyAttr = keyedEdit('attr', 'Set or remove attributes', 'title=Hello --remove disabled');
export const modifyStyle = keyedEdit('style', 'Set or remove inline styles', 'color=red');

export const modifyClass = defineCommand({
  ...edited('changed'),
  name: 'dom modify class',
  summary: 'Add, remove or toggle classes',
  examples: ['dom modify class --ref e5 --add active --remove hidden', `dom modify class e5 +active -hidden '~open'`],
  args: ['add'],
  input: {
    add: list('class', 'Classes to add; also --add').optional(),
    remove: list('class', 'Classes to remove; also -name', { variadic: true, sign: '-' }).optional(),
    toggle: list('class', 'Classes to toggle; also ~name', { variadic: true, sign: '~' }).optional(),
    ...elementFields,
  },
  run(input, call) {
    requireChange(input.add, input.remove, input.toggle);
    const names = (given: string[] = []): string[] =>
      given.flatMap((item) => item.replace(/^\+/, '').split(/[\s,]+/)).filter(Boolean);
    return edit(call, input, {
      kind: 'class',
      add: names(input.add),
      remove: names(input.remove),
      toggle: names(input.toggle),
    });
  },
});

function contentEdit(kind: 'text' | 'html', example: string) {
  return defineCommand({
    ...edited('changed'),
    name: `dom modify ${kind}`,
    summary: `Replace an element's content with ${kind === 'html' ? 'HTML' : 'text'}`,
    examples: [`dom modify ${kind} --selector h1 ${example}`],
    args: ['content'],
    input: { content: text(kind, 'The new content'), ...elementFields },
    run: (input, call) => edit(call, input, { kind, content: input.content }),
  });
}

export const modifyText = contentEdit('text', 'Welcome');
export const modifyHtml = contentEdit('html', `'<em>Welcome</em>'`);

export const addScript = defineCommand({
  name: 'dom add-script',
  summary: 'Run a script in the page as a <script> would',
  examples: ['dom add-script --file helpers.js', 'dom add-script --src /vendor/chart.js'],
  args: ['js'],
  input: {
    js: scriptFields(['src']).js,
    file: scriptFields().file,
    stdin: scriptFields().stdin,
    src: text('url', 'Load it from this address').optional(),
    module: flag('With --src, as a module'),
    ...iframeField,
  },
  changesPage: true,
  async run(input, call) {
    const { src, module } = input;
    const tag = JSON.stringify({ src, type: module ? 'module' : '' });
    const failed = JSON.stringify(`${src} did not load; check its address and the page's content security policy`);
    const expression = src
      ? `new Promise((onload, fail) => document.head.append(Object.assign(document.createElement('script'), ${tag}, { onload, onerror: () => fail(${failed}) }))).then(() => {})`
      : `${await readScript(call, input)}\n;void 0`;
    const frame = await chooseFrame(call, input.iframe);
    resultOrThrow(
      await call.send(
        'Runtime.evaluate',
        { expression, contextId: await contextOf(call, frame), awaitPromise: true, timeout: call.remainingMs },
        frame.session,
      ),
    );
    return {};
  },
  text: () => 'the script has run',
});
