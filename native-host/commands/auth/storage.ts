import { inSpareTab } from '../../auth/blank-pages.ts';
import { confirmLoss } from '../../auth/confirm.ts';
import { requireOnSite } from '../../call/consent.ts';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import type { StorageArea } from '../../injected/storage/web-storage.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { type StoragePage, storageScript } from '../../page/storage-script.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { outFile, text, yesField } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { columns, lines, plural, shorten } from '../../shared/text/layout.ts';
import { isSecretName, MASK, maskBody } from '../../shared/text/masking/masking.ts';
import { refuseMaskedFields, refuseMaskedValue } from '../../shared/text/masking/refuse-mask.ts';

const where = { origin: text('origin', "Of this origin, in place of the page's").optional(), ...iframeField };
const key = text('key', 'The key');

async function inOrigin<T>(
  call: TabCall,
  input: { origin?: string; iframe?: string },
  area: StorageArea | 'indexedDB',
  work: (page: StoragePage) => Promise<T>,
): Promise<T> {
  const frame = await chooseFrame(call, input.iframe);
  if (input.origin === undefined) return work(storageScript.in(call, frame));
  if (!/^https?:/.test(input.origin) || !URL.canParse(input.origin))
    throw badInput(`${JSON.stringify(input.origin)} is not an origin`, 'write it as https://example.com');
  const { origin } = new URL(input.origin);
  requireOnSite(call.watcher.consent, origin);
  const open = call.watcher.frames.within(frame).find((it) => it.origin === origin);
  if (open) return work(storageScript.in(call, open));
  if (area !== 'sessionStorage') return inSpareTab(call, origin, async (visit) => work(await visit(origin)));
  throw new TabwireError(
    'no_frame',
    `the tab has no page or frame of ${origin}`,
    'sessionStorage belongs to a tab; go to that origin first',
  );
}

/** Without `--origin` a read touches nothing; with it, it may open a spare tab. */
const opensTab = ({ origin }: { origin?: string }): boolean => origin !== undefined;

function getter(name: string, area: StorageArea) {
  return defineCommand({
    name: `storage ${name} get`,
    summary: `Print a value of ${area}`,
    details: 'Exits with 1 if the key is not there.',
    examples: [`storage ${name} get theme`],
    args: ['key'],
    input: { key, ...where },
    changesPage: opensTab,
    verbatim: true,
    run: async (input, call) => ({
      value:
        (await inOrigin(call, input, area, (page) => page.readItems(area))).find((item) => item.name === input.key)
          ?.value ?? null,
    }),
    text: ({ value }) => value ?? '',
    failure: ({ value }, input) =>
      value === null
        ? {
            message: `${area} has no key ${JSON.stringify(input.key)}`,
            hint: `\`tabwire storage ${name} list\` shows its keys`,
          }
        : undefined,
  });
}

function lister(name: string, area: StorageArea) {
  return defineCommand({
    name: `storage ${name} list`,
    aliases: [`storage ${name} ls`],
    summary: `List ${area}`,
    examples: [`storage ${name} list`],
    input: where,
    changesPage: opensTab,
    // Masking goes by names, and a stored token may have any.
    revealsSecrets: true,
    async run(input, call) {
      const items = await inOrigin(call, input, area, (page) => page.readItems(area));
      return {
        items: call.showValues
          ? items
          : items.map((item) => ({ name: item.name, value: isSecretName(item.name) ? MASK : maskBody(item.value) })),
      };
    },
    text: ({ items }) =>
      lines(
        columns(items.map((item) => [item.name, shorten(item.value, 120)])) || `${area} is empty`,
        items.some(({ value }) => value.length > 120) &&
          `… long values are cut; \`storage ${name} get\` or --json gives them whole`,
      ),
  });
}

function setter(name: string, area: StorageArea) {
  return defineCommand({
    name: `storage ${name} set`,
    summary: `Set a value of ${area}`,
    examples: [`storage ${name} set theme dark`],
    args: ['key', 'value'],
    input: { key, value: text('value', 'The value'), ...where, ...yesField },
    changesPage: true,
    run: (input, call) =>
      inOrigin(call, input, area, async (page) => {
        if (input.value === MASK || isSecretName(input.key)) refuseMaskedValue(input.key, input.value);
        refuseMaskedFields(input.value);
        const replaced = (await page.readItems(area)).filter(
          (item) => item.name === input.key && item.value !== input.value && isSecretName(item.name),
        );
        await confirmLoss(
          call,
          'replace what looks like a login',
          replaced.map((item) => `${area} ${item.name}`),
        );
        await page.writeItems(area, [{ name: input.key, value: input.value }]);
        return { key: input.key };
      }),
    text: (result) => `set ${result.key}`,
  });
}

function remover(name: string, area: StorageArea, verb: 'remove' | 'clear') {
  return defineCommand({
    name: `storage ${name} ${verb}`,
    summary: verb === 'clear' ? `Empty ${area}` : `Remove a key of ${area}`,
    examples: [`storage ${name} ${verb === 'clear' ? 'clear' : 'remove theme'}`],
    args: verb === 'clear' ? [] : ['key'],
    input: { ...where, ...yesField, ...((verb === 'remove' && { key }) as { key: typeof key }) },
    changesPage: true,
    run: (input, call) =>
      inOrigin(call, input, area, async (page) => {
        const removed = (await page.readItems(area))
          .map((item) => item.name)
          .filter((held) => verb === 'clear' || held === input.key);
        if (verb === 'clear')
          await confirmLoss(
            call,
            'delete what looks like a login',
            removed.filter(isSecretName).map((held) => `${area} ${held}`),
          );
        await page.removeItems(area, removed);
        return { removed };
      }),
    text: ({ removed }) => `removed ${plural(removed.length, 'key')}`,
  });
}

export const localGet = getter('local', 'localStorage');
export const localList = lister('local', 'localStorage');
export const localSet = setter('local', 'localStorage');
export const localRemove = remover('local', 'localStorage', 'remove');
export const localClear = remover('local', 'localStorage', 'clear');
export const sessionGet = getter('session', 'sessionStorage');
export const sessionList = lister('session', 'sessionStorage');
export const sessionSet = setter('session', 'sessionStorage');
export const sessionRemove = remover('session', 'sessionStorage', 'remove');
export const sessionClear = remover('session', 'sessionStorage', 'clear');

export const listDatabases = defineCommand({
  name: 'storage indexeddb list',
  aliases: ['storage indexeddb ls'],
  summary: 'List the IndexedDB databases and their stores',
  examples: ['storage indexeddb list'],
  input: where,
  changesPage: opensTab,
  run: async (input, call) => ({ databases: await inOrigin(call, input, 'indexedDB', (page) => page.listDatabases()) }),
  text: ({ databases }) =>
    databases
      .map(({ name, version, stores }) =>
        lines(
          `${name} (version ${version})`,
          ...stores.map((store) => `  ${store.name}: ${plural(store.count, 'record')}`),
        ),
      )
      .join('\n') || 'no databases',
});

export const dumpDatabases = defineCommand({
  name: 'storage indexeddb dump',
  summary: 'Print IndexedDB as JSON, as the state file holds it',
  examples: ['storage indexeddb dump', 'storage indexeddb dump vault --out vault.json'],
  args: ['database'],
  input: {
    database: text('database', 'Only this one').optional(),
    out: outFile('The file to write, with mode 0600'),
    ...where,
  },
  changesPage: opensTab,
  verbatim: true,
  async run(input, call) {
    const { databases, losses } = await inOrigin(call, input, 'indexedDB', (page) =>
      page.readDatabases(input.database),
    );
    if (input.database !== undefined && databases.length === 0)
      throw new TabwireError(
        'no_database',
        `there is no database ${JSON.stringify(input.database)}`,
        '`tabwire storage indexeddb list` shows them',
      );
    for (const loss of losses) call.warn(`${loss}, which is shown as null`);
    const path =
      input.out === undefined || input.out === '-'
        ? undefined
        : await call.writeFile(input.out, JSON.stringify(databases, null, 2), { secret: true, credential: true });
    return { path, databases: path === undefined ? databases : undefined };
  },
  text: ({ path, databases }) => path ?? JSON.stringify(databases, null, 2),
});
