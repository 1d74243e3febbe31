import { defineCommand } from '../../call/define.ts';
import { evaluate, valueText } from '../../page/evaluate.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { readScript, scriptFields } from '../../page/script-input.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { outFile } from '../../shared/command/fields.ts';

export const evalScript = defineCommand({
  name: 'eval',
  summary: 'Run JavaScript in the page and print its value',
  details:
    'Takes statements and top-level `await`; `const` can be declared again. Strings print bare and the rest as JSON. ' +
    'The result is never cut or masked.',
  examples: [
    'eval document.title',
    `eval 'await (await fetch("/api/me")).json()'`,
    `eval --arg q=h1 'document.querySelector(args.q)'`,
  ],
  args: ['js'],
  input: { ...scriptFields(), ...iframeField, out: outFile('Write the value to a file') },
  changesPage: true,
  verbatim: true,
  async run(input, call): Promise<{ result?: unknown; isUndefined?: true; path?: string }> {
    const script = await readScript(call, input);
    const frame = await chooseFrame(call, input.iframe);
    call.waitingFor = {
      message: 'the script did not finish',
      hint: 'check what it waits for, or allow more time with --timeout',
    };
    const result = await evaluate(call, frame, script, input.arg);
    if (input.out === undefined || input.out === '-')
      return result === undefined ? { result: null, isUndefined: true } : { result };
    return { path: await call.writeFile(input.out, valueText(result), { secret: true }) };
  },
  text: ({ result, isUndefined, path }) => path ?? valueText(isUndefined ? undefined : result),
});
