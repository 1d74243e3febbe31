/** The command line that was probably meant, where there is only one. Loaded only after an error. */
import { type CommandSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { shellQuote } from '../../native-host/shared/text/layout.ts';
import { maskText } from '../../native-host/shared/text/masking/masking.ts';
import { nearest } from '../../native-host/shared/text/nearest.ts';
import { fieldOf } from './usage.ts';

/** What is filled in or sent may be a secret, and is not repeated. */
export function commandLine(words: string[]): string {
  const isPrivate = /^(fill|type|paste|dom fill|auth|storage|dialog|fetch|locate)\b/.test(words.join(' '));
  const isSafe = (word: string, at: number): boolean =>
    at === 0 ||
    word.startsWith('--') ||
    /^--(ref|selector|label|role|testid|name|id)$/.test(words[at - 1] ?? '') ||
    (at === 1 && words.length > 2) ||
    /^(auth|dom)$/.test(words[at - 1] ?? '');
  const shown = words.map((word, at) =>
    isPrivate && !isSafe(word, at)
      ? '…'
      : isPrivate
        ? shellQuote(word).replace(/^(--[\w-]+=).*/, '$1…')
        : shellQuote(maskText(word)),
  );
  return `\`tabwire ${shown.join(' ')}\``;
}

function correctedWords(spec: CommandSpec, argv: string[], { code, message }: TabwireError): string[] | undefined {
  const unknown = /^unknown option '(--[^'=]+)/.exec(message)?.[1];
  const flag = unknown && nearest(unknown, [...spec.fields.map(({ key }) => flagOf(key)), '--json', '--id', '--help']);
  if (unknown)
    return flag ? argv.map((word) => (word.split('=')[0] === unknown ? word.replace(unknown, flag) : word)) : undefined;
  const firstFlag = argv.findIndex((word) => word.startsWith('-'));
  const [bare, flags] = firstFlag < 0 ? [argv, []] : [argv.slice(0, firstFlag), argv.slice(firstFlag)];
  const [first = '', ...rest] = bare;
  const isLost = code === 'unknown_watcher' ? message.includes(`"${first}"`) : message.startsWith('too many arguments');
  if (
    !isLost ||
    !fieldOf(spec, 'target')?.group ||
    flags.some((word) => /^--(ref|selector|text|label|role)$/.test(word))
  )
    return undefined;
  const needsElement = spec.needsElement === true || spec.needsElement?.every((key) => !flags.includes(flagOf(key)));
  const mark = needsElement ? '' : 'text=';
  if (spec.args.length === 1) return [`${mark}${bare.join(' ')}`, ...flags];
  // With more words, it is not clear where the target ends.
  return rest.length === 1 && mark ? [`${mark}${first}`, ...rest, ...flags] : undefined;
}

/** `argv` is what follows the command's name, which was typed as `name`. */
export function withCorrection(error: unknown, spec: CommandSpec, name: string[], argv: string[]): unknown {
  const words = error instanceof TabwireError && correctedWords(spec, argv, error);
  if (!words) return error;
  const meant = `did you mean ${commandLine([...name, ...words])}?`;
  return new TabwireError(
    error.code,
    error.message,
    error.code === 'unknown_watcher' ? `${error.hint}; or, for an element, ${meant}` : meant,
  );
}
