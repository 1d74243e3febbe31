import { captureState, summarise } from '../../auth/export.ts';
import { loadState as load } from '../../auth/load.ts';
import { parseState } from '../../auth/parse-state.ts';
import { defineCommand } from '../../call/define.ts';
import { resolveAddress } from '../../page/address.ts';
import { inFile, list, outFile, text, toggle, yesField } from '../../shared/command/fields.ts';
import { lines, plural } from '../../shared/text/layout.ts';

export const exportState = defineCommand({
  name: 'auth export-state',
  aliases: ['auth export'],
  summary: "Export the tab's login: cookies, web storage and IndexedDB",
  details:
    "Holds the cookies of the tab's site and of the sites that the tab went through while attached, and no others. Playwright reads the file as a `storageState`.",
  examples: ['auth export-state --out state.json', 'auth export-state --domain sso.example.com --no-indexeddb'],
  input: {
    out: outFile('The file to write, with mode 0600'),
    domain: list('site', "Also this site's cookies").optional(),
    indexeddb: toggle('Leave out IndexedDB').default(true),
  },
  changesPage: false,
  verbatim: true,
  async run(
    { out = '-', domain, indexeddb },
    call,
  ): Promise<Partial<Awaited<ReturnType<typeof captureState>>> & { path?: string }> {
    const state = await captureState(call, domain, indexeddb);
    const path =
      out === '-'
        ? undefined
        : await call.writeFile(out, `${JSON.stringify(state, null, 2)}\n`, { secret: true, credential: true });
    call.note(`exported ${summarise(state.cookies, state.origins)}`);
    return path === undefined ? state : { path, url: call.mask(state.url) };
  },
  text: (result) => result.path ?? JSON.stringify(result, null, 2),
});

export const loadState = defineCommand({
  name: 'auth load-state',
  aliases: ['auth load'],
  summary: 'Put an exported login into the tab, and open its page',
  details:
    "Reads Tabwire's, Argus's and Playwright's state files, a Netscape cookies.txt, and the JSON of cookie editors.",
  examples: ['auth load-state --in state.json', 'auth load-state --in cookies.txt --url https://example.com'],
  input: {
    in: inFile('The file to read; - is stdin'),
    url: text('url', 'Open this in place of the exported address').optional(),
    ...yesField,
  },
  changesPage: true,
  timeoutMs: 60_000,
  async run(input, call) {
    const state = await parseState(await call.readText(input.in), input.in === '-' ? 'stdin' : input.in);
    for (const warning of state.warnings) call.warn(warning);
    return load(
      call,
      state,
      input.url === undefined ? undefined : resolveAddress(input.url, state.url ?? call.watcher.url),
    );
  },
  text: ({ cookies, origins, url }) =>
    lines(
      `loaded ${plural(cookies, 'cookie')}${origins.length > 0 ? `, and the storage of ${origins.join(', ')}` : ''}`,
      url && `opened ${url}`,
    ),
});
