/** Runs the lines of stdin. It is apart from the declaration of `batch`, whose schema library is slow to load. */

import { badInput } from '../../native-host/shared/protocol/errors.ts';
import type { Caller, FilePart } from '../../native-host/shared/protocol/socket.ts';
import { decodeLines } from '../../native-host/shared/text/text-file.ts';
import { shellWords } from './shell-words.ts';
import { stdinChunks } from './streams.ts';
import { EXIT, Terminal } from './terminal.ts';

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

/** Returns the exit code. */
export async function runBatch(
  { keepGoing, json, caller }: { keepGoing?: boolean; json: boolean; caller: Caller },
  runWords: (words: string[], terminal: Terminal) => Promise<number>,
): Promise<number> {
  const runLine = async (line: string): Promise<number> => {
    const terminal = new LineTerminal({ json });
    try {
      const words = shellWords(line.replace(/^\uFEFF/, ''));
      terminal.outputMode.json ||= words.includes('--json');
      if (words[0] === 'batch' || words[0] === 'mcp')
        throw badInput(`${words[0]} cannot run in a batch`, 'run it by itself');
      return words.length === 0 ? EXIT.done : await runWords(words, terminal);
    } catch (error) {
      return terminal.fail(error);
    }
  };
  let [worst, number] = [0, 0];
  for await (const line of decodeLines(stdinChunks(), 'the batch')) {
    number++;
    const code = await runLine(line);
    worst = Math.max(worst, code);
    if (code === EXIT.done) continue;
    caller.notice({ level: 'note', text: `line ${number} failed${keepGoing ? '' : '; --keep-going would go on'}` });
    if (!keepGoing) break;
  }
  return worst;
}
