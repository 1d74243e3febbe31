import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { decode, limited, runScript, type Serialised, textParts, valueText } from '../../page/evaluate.ts';
import { chooseFrame, currentFrame } from '../../page/frame-choice.ts';
import { asValue, checkPolling, type Polled, poll, pollFields, type Value } from '../../page/poll.ts';
import { ONE_TRY_MS, retryUntilActionable } from '../../page/retry.ts';
import { scriptFields } from '../../page/script-input.ts';
import { loadScript, setupFields } from '../../page/script-setup.ts';
import { writeInParts } from '../../page/streams.ts';
import { type ElementInput, elementFields } from '../../shared/command/element-fields.ts';
import { duration, outFile } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

type Take = (slices: Serialised) => unknown;

const textOf = ({ result, isUndefined }: Value): string => valueText(isUndefined ? undefined : result);

/** Most scripts need no element, so the code that finds one is loaded only here. */
async function elementsOf(call: TabCall, input: ElementInput) {
  const [{ withEach }, { backendNodeOf, ownWorldHandle }] = await Promise.all([
    import('../../page/elements/locate.ts'),
    import('../../page/elements/page-api.ts'),
  ]);
  return withEach(call, input, async (_, ref, { frame }) => ({
    frame,
    element: await ownWorldHandle(call, frame, await backendNodeOf(call, frame, ref)),
  }));
}

export const evalScript = defineCommand({
  name: 'eval',
  summary: 'Run JavaScript in the page and print its value',
  details:
    'Takes statements and top-level `await`; `const` can be declared again. Strings print bare and the rest as JSON. ' +
    'The result is never cut or masked. When polling, `--timeout` is that of each run. ' +
    'An element that is named is `el`; with `--all` the script runs for each, and the result is a list.',
  examples: [
    'eval document.title',
    `eval 'await (await fetch("/api/me")).json()'`,
    `eval --arg q=h1 'document.querySelector(args.q)'`,
    'eval --ref e5 el.scrollTop',
    'eval --file check.ts --args case.json',
    `eval document.title --interval 250ms --until 'result === "Done"'`,
  ],
  args: ['js'],
  input: {
    ...scriptFields(),
    ...setupFields,
    ...elementFields,
    iframeTimeout: duration('Give the frame this long to be there and to answer').optional(),
    out: outFile('Write the value to a file, or when polling a line of JSON for each'),
    ...pollFields,
  },
  changesPage: true,
  verbatim: true,
  async run(input, call): Promise<Polled> {
    const { iframe, iframeTimeout: withinMs } = input;
    checkPolling(input);
    if (withinMs !== undefined && (iframe ?? call.watcher.memo.frame) === undefined)
      throw badInput('--iframe-timeout needs a frame', 'name one with --iframe, or use --timeout');
    if (!namesElement(input) && (input.all || input.exact || input.nth !== undefined))
      throw badInput('--all, --nth and --exact need an element', 'name one, as with --selector');
    const { source, args, setup } = await loadScript(call, input);
    const inFrame = async (take: Take): Promise<unknown> => {
      const frame = await (withinMs === undefined
        ? chooseFrame(call, iframe)
        : retryUntilActionable(call, () => currentFrame(call, iframe), withinMs));
      const targets = namesElement(input) ? await elementsOf(call, input) : [{ frame, element: undefined }];
      call.waitingFor = {
        message: 'the script did not finish',
        hint: 'check what it waits for, or allow more time with --timeout',
      };
      const values: unknown[] = [];
      for (const { frame: own, element } of targets)
        values.push(await take(await runScript(call, own, source, args, { setup, withinMs, element })));
      return input.all ? values : values[0];
    };
    const run = (take: Take = decode): Promise<unknown> => {
      if (withinMs !== undefined && call.input.timeout === undefined) call.allowAtLeast(withinMs + ONE_TRY_MS);
      return limited(call, withinMs, '--iframe-timeout', inFrame(take));
    };
    if (input.interval !== undefined)
      return poll(
        call,
        input,
        () => run(),
        (item) => call.emit(item),
      );
    if (input.out === undefined || input.out === '-') return asValue(await run());
    if (input.all) return { path: await call.writeFile(input.out, valueText(await run()), { secret: true }) };
    const slices = (await run((unread) => unread)) as Serialised;
    return { path: await writeInParts(call, input.out, textParts(slices), true) };
  },
  itemText: textOf,
  text: (result) => result.path ?? textOf(result),
});
