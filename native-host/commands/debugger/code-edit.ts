import { requireOnSite } from '../../call/consent.ts';
import { defineCommand } from '../../call/define.ts';
import { findCode, listCode, sheetsOf } from '../../debugger/style-sheets.ts';
import { flag, inFile, text } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { plural, shorten } from '../../shared/text/layout.ts';
import { Pattern } from '../../shared/text/pattern.ts';

function replaceIn(source: string, search: string, replacement: string, all: boolean) {
  const [, body, flags = ''] = /^\/(.+)\/([gimsu]*)$/s.exec(search) ?? [];
  // A CSS comment stands between slashes too, and no regular expression starts with a star.
  const isRegex = body !== undefined && !body.startsWith('*');
  const pattern = new Pattern(
    isRegex ? `/${body}/${flags.replace('g', '')}` : `/${search.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}/`,
  );
  const everywhere = new RegExp(pattern.regex, `${pattern.regex.flags}g`);
  const isAll = all || flags.includes('g');
  return pattern.bounded(() => {
    const found = source.match(everywhere)?.length ?? 0;
    const regex = isAll ? everywhere : pattern.regex;
    return {
      edited: source.replace(regex, isRegex ? replacement : replacement.replaceAll('$', '$$$$')),
      found,
      replaced: isAll ? found : Math.min(found, 1),
    };
  });
}

export const edit = defineCommand({
  name: 'code edit',
  summary: 'Change a loaded style sheet, until the page loads again',
  details: 'Replaces a part of its text, or all of it with `--file` or stdin.',
  examples: [
    `code edit app.css --search 'color: red' --replace 'color: blue' --all`,
    'code edit app.css --file new.css',
  ],
  args: ['url', 'id'],
  input: {
    url: text('url', "The sheet's address as `code ls` lists it, or the end of a file's"),
    search: text('text', 'The exact text, or /regex/, to replace').optional(),
    replace: text('text', 'What to put there; after a /regex/, $1 is its first group').optional(),
    all: flag('Replace every match, and not only the first'),
    file: inFile('The new text of the whole sheet; - is stdin', { short: 'f' }).optional(),
  },
  changesPage: true,
  async run({ url, search, replace, all = false, file }, call): Promise<{ url: string; replaced?: number }> {
    const example = `for example: tabwire ${call.command.examples[0]}`;
    if ((search === undefined) !== (replace === undefined))
      throw badInput('--search and --replace go together', example);
    if (search === '') throw badInput('--search is empty', example);
    if (search === undefined && all) throw badInput('--all needs --search', example);
    if (search !== undefined && file !== undefined)
      throw badInput('--file replaces the whole sheet, and --search a part', 'give one of them');
    const whole = search === undefined ? await call.readText(file ?? '-') : '';
    if (search === undefined && file === undefined && !whole.trim())
      throw badInput('code edit needs --search, --file, or the new text on stdin', example);

    const target = findCode(await listCode(call), url);
    const sheets = sheetsOf(target);
    const frames = call.watcher.frames.within().filter(({ id }) => sheets.some(({ header }) => header.frameId === id));
    requireOnSite(call.watcher.consent, ...frames.map((frame) => frame.url).filter((it) => it.startsWith('http')));
    const part = search === undefined ? undefined : replaceIn(await target.read(), search, replace ?? '', all);
    if (part?.found === 0)
      throw new TabwireError(
        'no_match',
        `${target.url} does not have ${JSON.stringify(shorten(search ?? '', 200))}`,
        '`tabwire code read` shows its text',
      );
    for (const { header, session } of sheets)
      await call.send(
        'CSS.setStyleSheetText',
        { styleSheetId: header.styleSheetId, text: part?.edited ?? whole },
        session,
      );
    if (part && part.found > part.replaced) call.note(`that was the first of ${part.found}; --all replaces them all`);
    return { url: target.url, replaced: part?.replaced };
  },
  text: ({ url, replaced }) =>
    `${replaced === undefined ? 'replaced the text of' : `made ${plural(replaced, 'replacement')} in`} ${url}`,
});
