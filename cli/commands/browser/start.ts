import { text, yesField } from '../../../native-host/shared/command/fields.ts';
import { settingFields } from '../../../native-host/shared/command/watcher-settings.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { runDetached } from '../../browser/detach.ts';
import { connectHosted, DEFAULT_PORT, type Hosted, launchHosted } from '../../browser/hosted.ts';
import {
  checkFilter,
  chooseTarget,
  matching,
  type Target,
  type TargetFilter,
  targetFields,
} from '../../browser/targets.ts';
import { configField, loadConfig } from '../../config/load.ts';
import { chromeStartFields, watcherStartFields } from '../../config/schema.ts';
import { defineLocal } from '../define.ts';
import { applySettings, detachField, exportedFrom, feeding, planOpening, whileHosted } from '../hosting.ts';
import type { LocalCall } from '../local-call.ts';
import { allWatchers } from '../watchers.ts';

interface Ready {
  ok?: true;
  id?: string;
  url?: string;
  /** The address of its default frame. */
  frame?: string;
  pid?: number;
}

const FRAME_WAIT_MS = 5000;

const readyText = ({ id, url, frame }: Ready): string =>
  id === undefined
    ? ''
    : `${id} is ready on ${url}${frame ? `, in the frame ${frame}` : ''}; \`tabwire watcher stop ${id}\` ends it`;
const { yes } = yesField;

async function announceAndStay(call: LocalCall, { watcher, ended }: Hosted, iframe?: string): Promise<void> {
  const frame = iframe && (await call.invoke<{ url: string }>('extension select', watcher.id, { iframe })).url;
  await call.emit({ ok: true, id: watcher.id, url: watcher.url, frame, pid: process.pid } satisfies Ready);
  await ended;
}

/** The frame of a page that has just opened, which a script may add a little later. */
async function frameToWatch(
  call: LocalCall,
  id: string,
  { url, ...filter }: TargetFilter,
): Promise<string | undefined> {
  if ((filter.type ?? filter.origin ?? filter.parent) === undefined) return undefined;
  for (const deadline = Date.now() + FRAME_WAIT_MS; ; await call.sleep(100)) {
    const { frames } = await call.invoke<{ frames: Target[] }>('page ls', id, { showValues: true });
    const loaded = frames.filter((frame) => frame.url);
    // `--url` is the page to open, so it only decides between several frames.
    const narrowed = matching(loaded, { ...filter, url }).length === 1 ? { ...filter, url } : filter;
    if (matching(loaded, narrowed).length > 0 || Date.now() > deadline) return chooseTarget(loaded, narrowed).iframe;
  }
}

export const start = defineLocal({
  name: 'start',
  summary: 'Launch a separate Chrome with a watcher',
  details:
    'It is controlled over a pipe, so no port is open. It runs until it is stopped; a temporary profile is then deleted.',
  examples: ['start --id test --url localhost:3000', 'start --id copy --auth-from extension --headless --detach'],
  input: {
    id: watcherStartFields.id,
    authFrom: text('id', "Copy this watcher's login first").optional(),
    ...chromeStartFields,
    ...targetFields,
    ...settingFields,
    yes,
    ...detachField,
    ...configField,
  },
  changesPage: true,
  async run(input, call): Promise<Ready> {
    checkFilter(input);
    if (input.detach) return runDetached(call);
    const config = loadConfig(input.config);
    const { port: _, ...configured } = config.chrome?.start ?? {};
    if (input.authFrom !== undefined) delete configured.authState;
    const options = { ...config.watcher?.start, url: undefined, ...configured, ...input };
    const open = await planOpening(call, options);
    await whileHosted(
      call,
      () => launchHosted(call.home, options),
      async (hosted) => {
        await applySettings(call, hosted.watcher.id, options);
        await open(hosted.watcher.id);
        await announceAndStay(call, hosted, await frameToWatch(call, hosted.watcher.id, options));
      },
    );
    return {};
  },
  text: readyText,
  itemText: readyText,
});

async function nameAttachedTab(call: LocalCall, id: string | undefined, part = ''): Promise<Ready> {
  if (id === undefined) throw badInput('--source extension needs --id', 'give the name that the tab should have');
  const [tab, ...others] = (await allWatchers(call)).filter(
    ({ source, url }) => source === 'extension' && url.includes(part),
  );
  if (!tab)
    throw new TabwireError(
      'no_watchers',
      `no attached tab${part && ` has ${JSON.stringify(part)} in its address`}`,
      'click Attach in the Tabwire popup',
    );
  if (others.length > 0)
    throw new TabwireError(
      'ambiguous',
      `several attached tabs match: ${[tab, ...others].map((it) => it.id).join(', ')}`,
      'give a --url that only one has',
    );
  await call.invoke('watcher rename', tab.id, { name: id });
  return { id, url: tab.url, pid: tab.pid };
}

export const watcherStart = defineLocal({
  name: 'watcher start',
  aliases: ['watcher attach'],
  summary: 'Watch a page of any CDP endpoint: Chrome with a debugging port, Electron or a remote grid',
  details: 'Runs until it is stopped, and reconnects when its page or browser comes back.',
  examples: [
    'watcher start --id app --url localhost:3000',
    'watcher start --id game --type iframe --origin http://localhost:3007',
    'watcher start --id grid --cdp wss://grid.example.com/session --detach',
    'watcher start --id app --source extension --url /orders',
  ],
  input: {
    ...watcherStartFields,
    ...targetFields,
    target: text('id', 'The page or frame with this target id, as in `page ls --tree`').optional(),
    ...detachField,
    ...configField,
  },
  changesPage: true,
  async run(input, call): Promise<Ready> {
    const configured = loadConfig(input.config).watcher?.start;
    if ((input.chromeHost ?? input.chromePort) !== undefined) delete configured?.cdp;
    const options = { ...configured, ...input };
    const { id, url, cdp, chromeHost = '127.0.0.1', chromePort = DEFAULT_PORT } = options;
    checkFilter(input);
    if (options.source === 'extension') {
      if ((input.type ?? input.origin ?? input.parent ?? input.target) !== undefined)
        throw badInput(
          '--type, --origin, --parent and --target choose among the targets of a CDP endpoint',
          'for an attached tab, run `tabwire extension use --url <page> --as <id> --iframe-url <frame>`',
        );
      const named = await nameAttachedTab(call, id, url);
      await applySettings(call, named.id as string, options);
      return named;
    }
    if (input.detach) return runDetached(call);
    const choice = {
      id,
      address: cdp ?? `http://${chromeHost}:${chromePort}`,
      filter: options,
    };
    await whileHosted(
      call,
      () => connectHosted(call.home, choice),
      async (hosted) => {
        await applySettings(call, hosted.watcher.id, options);
        await announceAndStay(call, hosted, hosted.iframe);
      },
    );
    return {};
  },
  text: readyText,
  itemText: readyText,
});

export const clone = defineLocal({
  name: 'auth clone',
  summary: "Copy one watcher's login to another",
  examples: ['auth clone extension --to test'],
  args: ['from'],
  input: {
    from: text('from', 'The watcher that is logged in'),
    to: text('id', 'The watcher that should be'),
    url: text('url', "Open this in place of the first one's address").optional(),
    yes,
  },
  changesPage: true,
  timeoutMs: 90_000,
  async run({ from, to, url, yes: confirmed }, call) {
    if (from === to) throw badInput('a login cannot be cloned onto its own tab', 'name another watcher with --to');
    const caller = feeding(call.caller, await exportedFrom(call, from));
    return {
      from,
      to,
      ...(await call.untimed(
        call.invoke<{ url: string; cookies: number }>('auth load-state', to, { in: '-', url, yes: confirmed }, caller),
      )),
    };
  },
  text: ({ from, to, url }) => `${to} has the login of ${from}, and is on ${url}`,
});
