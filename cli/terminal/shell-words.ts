import { badInput } from '../../native-host/shared/protocol/errors.ts';

const PIECE = /\s+|'([^']*)'|"((?:[^"\\]|\\[\s\S])*)"|\\([\s\S])|([^\s'"\\]+)/y;

/** Splits a line as a POSIX shell would, without expanding anything. A word that starts with # starts a comment. */
export function shellWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (PIECE.lastIndex = 0; PIECE.lastIndex < line.length; ) {
    const [piece, single, double, escaped, bare] = PIECE.exec(line) ?? [];
    if (piece === undefined) throw badInput('a quote is not closed', 'close it on the same line');
    // Unlike a shell, `--selector #save` keeps its value.
    if (word === undefined && bare?.startsWith('#') && (bare === '#' || words.length === 0)) return words;
    const text = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? bare;
    if (text === undefined && word !== undefined) words.push(word);
    word = text === undefined ? undefined : (word ?? '') + text;
  }
  return word === undefined ? words : [...words, word];
}
