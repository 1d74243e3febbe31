import { defineCommand } from '../../call/define.ts';
import { evaluate, limited, valueText } from '../../page/evaluate.ts';
import { chooseFrame, currentFrame } from '../../page/frame-choice.ts';
import { asValue, checkPolling, type Polled, poll, pollFields, type Value } from '../../page/poll.ts';
import { ONE_TRY_MS, retryUntilActionable } from '../../page/retry.ts';
import { scriptFields } from '../../page/script-input.ts';
import { loadScript, setupFields } from '../../page/script-setup.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { duration, outFile } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

const textOf = ({ result, isUndefined }: Value): string => valueText(isUndefined ? undefined : result);

export const evalScript = defineCommand({
  name: 'eval',
  summary: 'Run JavaScript in the page and print its value',
  details:
    'Takes statements and top-level `await`; `const` can be declared again. Strings print bare and the rest as JSON. ' +
    'The result is never cut or masked. When polling, `--timeout` is that of each run.',
  examples: [
    'eval document.title',
    `eval 'await (await fetch("/api/me")).json()'`,
    `eval --arg q=h1 'document.querySelector(args.q)'`,
    'eval --file check.ts --args case.json',
    `eval document.title --interval 250ms --until 'result === "Done"'`,
  ],
  args: ['js'],
  input: {
    ...scriptFields(),
    ...setupFields,
    ...iframeField,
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
    const { source, args, setup } = await loadScript(call, input);
    const inFrame = async (): Promise<unknown> => {
      const frame = await (withinMs === undefined
        ? chooseFrame(call, iframe)
        : retryUntilActionable(call, () => currentFrame(call, iframe), withinMs));
      call.waitingFor = {
        message: 'the script did not finish',
        hint: 'check what it waits for, or allow more time with --timeout',
      };
      return evaluate(call, frame, source, args, { setup, withinMs });
    };
    const run = (): Promise<unknown> => {
      if (withinMs !== undefined && call.input.timeout === undefined) call.allowAtLeast(withinMs + ONE_TRY_MS);
      return limited(call, withinMs, '--iframe-timeout', inFrame());
    };
    if (input.interval !== undefined) return poll(call, input, run, (item) => call.emit(item));
    const result = await run();
    if (input.out === undefined || input.out === '-') return asValue(result);
    return { path: await call.writeFile(input.out, valueText(result), { secret: true }) };
  },
  itemText: textOf,
  text: (result) => result.path ?? textOf(result),
});
