import { readdirSync } from 'node:fs';
import { pause, residentMb } from '../bench/measure.js';
import { builtLibrary } from '../support/cli.js';
import { startRig, until } from '../support/rig.js';
import { differences, newTab, pageFor, WORK } from './work.js';

const timeout = 10_000;
/** Past the command's own time-out, the wait for a host and the client's grace. */
const HANG_MS = timeout + 10_000;
/** What the injected faults rightly cause. */
const EXPECTED =
  /^(host_lost|interrupted|tab_closed|page_changed|unknown_watcher|watcher_ended|not_delivered|timeout)$/;
/** A new host or attachment knows nothing of the pointer's place, or of what was held. */
const FORGOTTEN = /where the pointer is|no mouse button is down/;

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/**
 * Each page knows its own name, so an answer from the wrong tab shows. It also stores all input, so a
 * success that did not happen shows. Faults come in the first 60%; the rest runs on one host, whose growth is measured.
 */
export async function soak({
  commands = 10_000,
  tabCount = 20,
  clientCount = 8,
  seed = 1,
  faultEvery = 100,
  capture = 'full',
} = {}) {
  const rig = await startRig();
  const random = seeded(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const found = { hangs: [], wrongTab: [], falseSuccess: [], unexpected: [] };
  const [faults, errors, tabs] = [{}, {}, []];
  const [admin, ...clients] = await Promise.all(
    Array.from({ length: clientCount + 1 }, () => builtLibrary().connect({ home: rig.home })),
  );
  let [names, next, slowestMs, deafPages, injecting] = [0, 0, 0, 0, Promise.resolve()];
  rig.site.recording = false;

  async function openTab() {
    const name = `tab${++names}`;
    const url = `${rig.site.page(pageFor(name), { title: name })}?${name}`;
    const surface = await rig.open(url);
    await admin.watcherRename({ name }, { id: await rig.stage.attach(name) });
    await admin.watcherConfig({ capture }, { id: name });
    tabs.push({ ...newTab(name), url, surface });
  }

  async function audit({ name, surface, values, counts }) {
    const done = { name, values: [...values], counts: { ...counts } };
    const stored = await until('a tab to load', () =>
      surface.evaluate('document.querySelector("input") && ({ ...sessionStorage })'),
    );
    for (const [kind, items] of Object.entries(differences(done, stored))) found[kind].push(...items);
  }

  const hostPid = () =>
    until('a host with every tab', () =>
      admin.list().then(({ watchers }) => watchers.length === tabs.length && watchers[0].pid),
    );
  const goTo = ({ surface }, url) => surface.cdp.send('Page.navigate', { url }, surface.sessionId);
  const FAULTS = {
    navigation: (tab) => goTo(tab, tab.url),
    detach: (tab) =>
      goTo(tab, 'chrome://version')
        .then(() => pause(100))
        .then(() => goTo(tab, tab.url)),
    async close(tab) {
      tabs.splice(tabs.indexOf(tab), 1);
      await audit(tab);
      await tab.surface.close();
      await openTab();
    },
    kill: async () => process.kill(await hostPid(), 'SIGKILL'),
  };

  async function drive(client, end, withFaults) {
    while (next < end) {
      const n = next++;
      if (withFaults && n % faultEvery === faultEvery - 1) {
        const kind = Object.keys(FAULTS)[Math.floor(n / faultEvery) % 4];
        faults[kind] = (faults[kind] ?? 0) + 1;
        injecting = injecting.then(hostPid).then(() => FAULTS[kind](pick(tabs)));
        await injecting;
      }
      const [tab, started] = [pick(tabs), Date.now()];
      let last;
      const run = (command, input) => {
        last = command;
        return client.call(command, { ...input, timeout }, { id: tab.name, signal: AbortSignal.timeout(HANG_MS) });
      };
      await pick(WORK)(run, tab, n).then(
        (name) => /^tab\d+$/.test(name) && name !== tab.name && found.wrongTab.push(`${tab.name} answered as ${name}`),
        ({ name, code, message }) => {
          errors[code] = (errors[code] ?? 0) + 1;
          if (name === 'TimeoutError') found.hangs.push(`command ${n}`);
          else if (!withFaults || !(EXPECTED.test(code) || FORGOTTEN.test(message)))
            found.unexpected.push(`${tab.name}, ${last}: ${code}: ${message}`);
        },
      );
      slowestMs = Math.max(slowestMs, Date.now() - started);
    }
  }

  /** Text that meets a navigation can make Chrome pass no input to the new page. The error must say so. */
  async function reloadIfDeaf({ name }) {
    await admin.hover({ text: 'Go', timeout }, { id: name }).catch(async (error) => {
      if (!error.message.includes('Chrome passes no input')) throw error;
      deafPages++;
      await admin.reload({}, { id: name });
    });
  }

  async function phase(share, withFaults) {
    await Promise.all(clients.map((client) => drive(client, commands * share, withFaults)));
    const pid = await hostPid();
    await Promise.all(tabs.map(({ name }) => admin.evalUntil({ selector: 'input' }, { id: name })));
    if (withFaults) for (const tab of tabs) await reloadIfDeaf(tab);
    return { mb: Math.round(residentMb(pid)), handles: readdirSync(`/proc/${pid}/fd`).length };
  }

  try {
    while (tabs.length < tabCount) await openTab();
    const began = Date.now();
    await phase(0.6, true);
    const [before, after] = [await phase(0.8, false), await phase(1, false)];
    for (const tab of tabs) await audit(tab);
    for (const { id, capture: mode } of (await admin.list()).watchers)
      if (mode !== capture) found.unexpected.push(`${id} has ${mode} capture`);
    const grew = after.handles > before.handles || after.mb > before.mb * 1.15 + 5;
    return {
      commands,
      capture,
      seconds: Math.round((Date.now() - began) / 1000),
      faults,
      errors,
      deafPages,
      slowestMs,
      before,
      after,
      grew,
      ...found,
    };
  } finally {
    for (const client of [admin, ...clients]) client.close();
    rig.site.recording = true;
    await rig.close();
  }
}

/** `npm run soak -- [commands] [seed] [light|full]` */
export async function main([commands = 10_000, seed = 1, capture = 'full']) {
  if (!/^(light|full)$/.test(capture)) throw new Error(`there is no capture mode "${capture}"; use light or full`);
  const report = await soak({ commands: Number(commands), seed: Number(seed), capture });
  console.log(JSON.stringify(report, null, 2));
  const { hangs, wrongTab, falseSuccess, unexpected, grew } = report;
  process.exitCode = grew || [hangs, wrongTab, falseSuccess, unexpected].flat().length > 0 ? 1 : 0;
}
