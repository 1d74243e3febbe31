import { flag } from '../../../native-host/shared/command/fields.ts';
import { badInput } from '../../../native-host/shared/protocol/errors.ts';
import type { FilePart } from '../../../native-host/shared/protocol/socket.ts';
import { decodeLines } from '../../../native-host/shared/text/text-file.ts';
import { runWords } from '../../terminal/run.ts';
import { shellWords } from '../../terminal/shell-words.ts';
import { EXIT, Terminal } from '../../terminal/terminal.ts';
import { defineLocal } from '../define.ts';

/** One line's terminal. Stdin is taken: it holds the commands. */
class LineTerminal extends Terminal {
  override async readFile(path: string, part?: FilePart): Promise<Buffer> {
    if (path === '-') throw badInput('in a batch, stdin holds the commands', 'name a file');
    return super.readFile(path, part);
  }

  override async confirm(): Promise<boolean> {
    return false;
  }
}

export const batch = defineLocal({
  name: 'batch',
  summary: 'Run many commands in one process, one a line from stdin',
  details:
    'Lines are written as on the command line, without `tabwire`, and answered as they come. It stops at the first error or false check, and exits as that command would.',
  examples: ['batch < steps.txt', 'batch app --keep-going --json < steps.txt'],
  args: ['id'],
  input: { keepGoing: flag('Go on after a failure') },
  changesPage: true,
  terminalOnly: true,
  async run({ keepGoing }, call) {
    const json = call.invocation.format === 'json';
    const runLine = async (line: string): Promise<number> => {
      const terminal = new LineTerminal({ json });
      try {
        const words = shellWords(line.replace(/^\uFEFF/, ''));
        terminal.outputMode.json ||= words.includes('--json');
        if (words[0] === 'batch' || words[0] === 'mcp')
          throw badInput(`${words[0]} cannot run in a batch`, 'run it by itself');
        return words.length === 0
          ? EXIT.done
          : await runWords(words, { dispatcher: call.dispatcher, terminal, defaultId: call.id, signal: call.signal });
      } catch (error) {
        return terminal.fail(error);
      }
    };
    const runAll = async (): Promise<number> => {
      let [worst, number] = [0, 0];
      for await (const line of decodeLines(process.stdin, 'the batch')) {
        number++;
        const code = await runLine(line);
        worst = Math.max(worst, code);
        if (code === EXIT.done) continue;
        call.note(`line ${number} failed${keepGoing ? '' : '; --keep-going would go on'}`);
        if (!keepGoing) break;
      }
      return worst;
    };
    call.exitWith(await call.untimed(runAll()));
    return {};
  },
  text: () => '',
  itemText: () => '',
});
