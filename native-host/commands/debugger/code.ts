import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { analyse } from '../../debugger/analysis.ts';
import { isBuiltModule, listSources, type SourceFile } from '../../debugger/sources.ts';
import { findCode, listCode } from '../../debugger/style-sheets.ts';
import { flag, integer, outFile, pattern, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { formatBytes } from '../../shared/protocol/limits.ts';
import { capped } from '../../shared/text/capped.ts';
import { columns, lines, plural, shorten } from '../../shared/text/layout.ts';
import { maskSource } from '../../shared/text/masking/masking.ts';

const only = { url: text('part', 'Only files with this in their address').optional() };
const limit = integer('n', 'Show at most n; 0 is all').default(100);
const reading = {
  url: text('url', "The file's address, or the end of it"),
  offset: integer('n', 'Skip so many lines').optional(),
  limit: integer('n', 'Only so many lines', 1).optional(),
  full: flag('Lift the size cap of 50 KB'),
  out: outFile('Write all of it to a file'),
};
const reads = { changesPage: false, revealsSecrets: false, needsNoPage: true } as const;
const AROUND_CHARS = 80;

const rest = (omitted: number): string | 0 => omitted && `… ${omitted} more not shown; --limit 0 shows all`;

const shown = (call: TabCall, source: string): string => (call.showValues ? source : maskSource(source));

interface FileText {
  url: string;
  text: string;
  file: SourceFile;
}

async function textsOf(call: TabCall, files: SourceFile[]): Promise<FileText[]> {
  const texts = await Promise.all(files.map(({ read }) => read().catch(debugError)));
  call.signal.throwIfAborted();
  warnOfSkipped(call, files, texts, 'cannot be read');
  return files.flatMap((file, at) => (texts[at] === undefined ? [] : { url: file.url, text: texts[at], file }));
}

function warnOfSkipped(call: TabCall, files: { url: string }[], results: unknown[], why: string): void {
  const skipped = files.filter((_, at) => results[at] === undefined);
  if (skipped[0])
    call.warn(`skipped ${plural(skipped.length, 'file')} that ${why}, such as ${shorten(skipped[0].url, 200)}`);
}

async function present(
  call: TabCall,
  url: string,
  content: string,
  input: { offset?: number; limit?: number; full?: boolean; out?: string },
) {
  const { offset = 0, limit: count, full, out } = input;
  const part = content
    .split('\n')
    .slice(offset, count === undefined ? undefined : offset + count)
    .join('\n');
  if (out !== undefined) return { url, path: await call.writeFile(out, part) };
  const { text: source, truncated } = capped(part, full, '--full shows everything; --offset and --limit pick lines');
  return { url, source, truncated };
}

export const ls = defineCommand({
  ...reads,
  name: 'code ls',
  aliases: ['code list'],
  summary: 'List the scripts and styles that the page has loaded, and their original sources',
  examples: ['code ls', 'code ls --url src/'],
  input: { ...only, pattern: text('part', 'The same, in upper or lower case').optional(), limit },
  async run({ url: part = '', pattern: anyCase = '', limit: count }, call) {
    const all = (await listCode(call)).filter(
      ({ url }) => url.includes(part) && url.toLowerCase().includes(anyCase.toLowerCase()),
    );
    const files = all.slice(0, count || undefined).map(({ url, kind, size }) => ({ url, kind, size }));
    return { files, omitted: all.length - files.length };
  },
  text: ({ files, omitted }) =>
    lines(
      columns(
        files.map(({ url, kind, size }) => [kind, size === undefined ? '' : formatBytes(size), shorten(url, 200)]),
      ),
      rest(omitted),
    ),
});

export const read = defineCommand({
  ...reads,
  name: 'code read',
  summary: 'Print a loaded file, or an original source',
  examples: ['code read src/cart.ts', 'code read app.js --offset 100 --limit 40'],
  args: ['url', 'id'],
  input: reading,
  verbatim: true,
  async run(input, call) {
    const file = findCode(await listCode(call), input.url);
    return present(call, file.url, await file.read(), input);
  },
  text: ({ path, source }) => path ?? source ?? '',
});

export const deminify = defineCommand({
  ...reads,
  name: 'code deminify',
  summary: 'Print a loaded file, formatted for reading',
  examples: ['code deminify vendor.js --out vendor.pretty.js'],
  args: ['url', 'id'],
  input: reading,
  verbatim: true,
  timeoutMs: 120_000,
  async run(input, call) {
    const { url, read: content } = findCode(await listCode(call), input.url, 'script');
    const [pretty] = await analyse(call, 'pretty', [{ url, text: await content() }]);
    if (pretty === undefined)
      throw new TabwireError(
        'no_source',
        `${url} does not parse as JavaScript or CSS`,
        'read it as it is with `tabwire code read`',
      );
    return present(call, url, pretty, input);
  },
  text: ({ path, source }) => path ?? source ?? '',
});

export const grep = defineCommand({
  ...reads,
  name: 'code grep',
  summary: 'Search the loaded files and their original sources',
  examples: ['code grep addToCart', `code grep '/api/\\w+' --pretty --url app.js`],
  args: ['pattern', 'id'],
  input: {
    pattern: pattern('What to look for'),
    pretty: flag('Format built files first, so that lines are those of `code deminify`'),
    ...only,
    limit,
  },
  timeoutMs: 120_000,
  async run({ pattern: wanted, pretty, url: part = '', limit: count }, call) {
    const loaded = await listCode(call);
    const sources = loaded.filter(({ url }) => url.includes(part));
    const matching = async (kinds: RegExp): Promise<FileText[]> => {
      const all = await textsOf(
        call,
        sources.filter(({ kind }) => kinds.test(kind)),
      );
      return wanted.bounded(() => all.filter((file) => file.text.split('\n').some((line) => wanted.regex.test(line))));
    };
    const originals = await matching(/original/);
    // Such a module would repeat its original's matches, under the same name and with other lines.
    const built = (await matching(/script|stylesheet/)).filter(
      ({ file }) => !originals.some((original) => isBuiltModule(file, original.file)),
    );
    const modules = new Set(
      built.map(({ file }) => file).filter((file) => loaded.some((it) => isBuiltModule(file, it))),
    );
    const formatted =
      pretty && built.length > 0
        ? await analyse(
            call,
            'pretty',
            built.map(({ url, text: source }) => ({ url, text: source })),
          )
        : [];
    const files = [...originals, ...built.map((file, at) => ({ ...file, text: formatted[at] ?? file.text }))];
    const everywhere = new RegExp(wanted.regex, `${wanted.regex.flags}g`);
    const all = wanted.bounded(() =>
      files.flatMap(({ url, text: content, file }) =>
        content.split('\n').flatMap((line, at) =>
          [...line.matchAll(everywhere)].slice(0, line.length > 4 * AROUND_CHARS ? 1000 : 1).map(({ index }) => ({
            url,
            line: at + 1,
            column: index + 1,
            built: modules.has(file) || undefined,
            text: line.slice(Math.max(0, index - AROUND_CHARS), index + 2 * AROUND_CHARS).trim(),
          })),
        ),
      ),
    );
    if (all.length === 0) call.note(`nothing matches in ${plural(sources.length, 'file')}`);
    const matches = all.slice(0, count || undefined).map((match) => ({ ...match, text: shown(call, match.text) }));
    return { matches, omitted: count && Math.max(0, all.length - count) };
  },
  text: ({ matches, omitted }) =>
    lines(
      matches
        .map(
          ({ url, line, column, built, text: content }) =>
            `${shorten(url, 200)}:${line}:${column}${built ? ' (built)' : ''}: ${content}`,
        )
        .join('\n'),
      rest(omitted),
    ),
});

const KINDS = {
  url: /^((https?|wss?):\/\/|\/[\w.-]+\/?)\S*$/,
  key: /^[\w$]+([.:_-][\w$]+)+$/,
  identifier: /^[A-Za-z_$][\w$]*$/,
  message: /\p{L}{2,}\s+\p{L}/u,
  other: /(?:)/,
};
const kindOf = (value: string): string => Object.entries(KINDS).find(([, shape]) => shape.test(value))?.[0] as string;

function parseKinds(given: string): string[] {
  const kinds = given.split(',').map((kind) => kind.trim());
  if (kinds.every((kind) => Object.hasOwn(KINDS, kind))) return kinds;
  throw badInput(`--kind must be one of: ${Object.keys(KINDS).join(', ')}`, 'separate several with commas');
}

export const strings = defineCommand({
  ...reads,
  name: 'code strings',
  summary: "List the string literals in the page's scripts: addresses and keys first",
  examples: ['code strings --kind url', 'code strings --url app.js --match token'],
  input: {
    ...only,
    kind: text('kinds', `Only these, separated by commas: ${Object.keys(KINDS).join(', ')}`)
      .transform(parseKinds)
      .optional(),
    match: pattern('Only those that match').optional(),
    limit,
  },
  timeoutMs: 120_000,
  async run({ url: part = '', kind, match, limit: count }, call) {
    const files = await textsOf(
      call,
      (await listSources(call)).filter((file) => file.kind === 'script' && file.url.includes(part)),
    );
    const parsed = await analyse(
      call,
      'literals',
      files.map(({ url, text: source }) => ({ url, text: shown(call, source) })),
    );
    warnOfSkipped(call, files, parsed, 'cannot be parsed');
    const literals = parsed.flatMap((found, at) =>
      (found ?? []).map((literal) => ({ ...literal, url: files[at]?.url as string })),
    );
    const distinct = [
      ...new Map(
        literals.reverse().map((literal) => [literal.value, { ...literal, kind: kindOf(literal.value.slice(0, 500)) }]),
      ).values(),
    ].reverse();
    const wanted = distinct.filter((it) => it.value.length > 2 && (kind?.includes(it.kind) ?? true));
    const all = (match ? match.filter(wanted, ({ value }) => value) : wanted).sort(
      (a, b) => Object.keys(KINDS).indexOf(a.kind) - Object.keys(KINDS).indexOf(b.kind),
    );
    return {
      strings: all.slice(0, count || undefined).map((it) => ({ ...it, value: shorten(it.value, 300) })),
      omitted: count && Math.max(0, all.length - count),
    };
  },
  text: (result) =>
    lines(
      result.strings
        .map(
          ({ kind, value, url, line }) =>
            `${kind.padEnd(10)} ${JSON.stringify(value)}  ${url.split('/').at(-1)}:${line}`,
        )
        .join('\n'),
      rest(result.omitted),
    ),
});
