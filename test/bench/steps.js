import { once } from 'node:events';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import WebSocket from 'ws';
import { CdpClient } from '../../native-host/shared/cdp/client.ts';
import { galleryPage } from '../site/gallery.js';
import { builtLibrary, ROOT } from '../support/cli.js';
import { startServe } from '../support/programs.js';
import { compare, median, must, pause, race, timed } from './measure.js';

/** Timed inside the extension's worker, so neither the host nor a client is part of it. */
const bareNavigation = (url) => `chrome.tabs.query({ active: true }).then(([{ id: tabId }]) => new Promise((done) => {
  const start = performance.now();
  chrome.debugger.onEvent.addListener(function listener(_, method) {
    if (method !== 'Page.loadEventFired') return;
    chrome.debugger.onEvent.removeListener(listener);
    done(performance.now() - start);
  });
  chrome.debugger.sendCommand({ tabId }, 'Page.navigate', { url: '${url}' });
}))`;

/** A plain CDP client on the same tab, by way of `serve`. */
async function throughRelay(rig) {
  const server = await startServe(rig.cli);
  const socket = new WebSocket(server.cdp);
  await once(socket, 'open');
  const cdp = new CdpClient({ send: (message) => socket.send(message), close() {} });
  socket.on('message', (message) => cdp.receive(String(message)));
  const [{ targetId }] = (await cdp.send('Target.getTargets')).targetInfos;
  const { sessionId } = await cdp.send('Target.attachToTarget', { targetId, flatten: true });
  await cdp.send('Page.enable', {}, sessionId);
  let loaded;
  cdp.events.on('event', ({ method }) => method === 'Page.loadEventFired' && loaded?.());
  return {
    navigate: (url) =>
      Promise.all([new Promise((done) => (loaded = done)), cdp.send('Page.navigate', { url }, sessionId)]),
    close: () => socket.terminate() ?? server.stop(),
  };
}

export async function navigation(rig) {
  const { site, stage } = rig;
  const tab = await rig.attached();
  await tab.surface.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
  const client = await builtLibrary().connect({ home: rig.home });
  const worker = await stage.find('the worker', 'service_worker', 'chrome-extension:');
  const page = () => site.page('<h1>Hello</h1><input aria-label=Name><button>Send</button>', { title: 'Form' });
  const relay = await throughRelay(rig);
  const [ours, relayed, bare] = [[], [], []];
  for (let round = 0; round < 21; round++) {
    // Chrome slides its debugging bar in again after each navigation.
    await pause(400);
    ours.push(await timed(async () => must((await client.goto(page())).title === 'Form', 'the title')));
    await pause(400);
    relayed.push(await timed(() => relay.navigate(page())));
    await pause(400);
    bare.push(await worker.evaluate(bareNavigation(page())));
  }
  compare('`goto` through the client', median(ours), ['`Page.navigate` and its load event', median(relayed)], 1.3);
  compare('The same', median(ours), ['those, timed inside the extension', median(bare)]);
  relay.close();
  client.close();
}

export async function heavyPage(rig) {
  const url = await galleryPage(rig.site, 'dashboard', join(ROOT, 'test/bench'));
  const tab = await rig.attached(url);
  const client = await builtLibrary().connect({ home: rig.home, id: tab.id });
  const { port } = await rig.cli.json('chrome', 'start', '--headless', '--detach', '--port', 0);
  const browser = await chromium.connectOverCDP(`http://127.0.0.1:${port}`);
  try {
    const [page] = browser.contexts()[0].pages();
    await page.goto(url);
    let count = 0;
    const whole = (snapshot) => must(snapshot.includes('Edit 99'), 'the snapshot is cut');
    const pairs = {
      click: [
        () => client.click({ role: 'button', text: 'Save' }),
        () => page.getByRole('button', { name: 'Save' }).click(),
      ],
      fill: [
        () => client.fill({ label: 'Note', value: `note ${count}` }),
        () => page.getByLabel('Note').fill(`note ${count++}`),
      ],
      'snapshot -i': [
        async () => whole((await client.snapshot({ interactive: true, full: true })).snapshot),
        async () => whole(await page.ariaSnapshot({ mode: 'ai' })),
      ],
    };
    const elements = (await tab.page('document.querySelectorAll("*").length')).toLocaleString('en-US');
    for (const [name, [ours, theirs]] of Object.entries(pairs)) {
      // Each is left the time to finish its animations, which would slow the other.
      const times = await race({ ours, theirs }, 15, 2, () => pause(name === 'click' ? 500 : 100));
      compare(
        `\`${name}\` among ${elements} elements, through the client`,
        times.ours,
        ['Playwright', times.theirs],
        1,
      );
    }
    const send = (method, params) => client.cdp({ method, params: JSON.stringify(params) });
    const evaluate = (expression) => send('Runtime.evaluate', { expression, awaitPromise: true });
    const bareFill = async () => {
      await evaluate('document.activeElement.select()');
      await send('Input.insertText', { text: `note ${count}` });
      await evaluate('new Promise((done) => setTimeout(done)).then(() => document.activeElement.value)');
    };
    const { floor, theirs } = await race({ floor: bareFill, theirs: pairs.fill[1] }, 15, 2, () => pause(100));
    compare('The floor of `fill`: the input and its read-back, with no search', floor, ['Playwright', theirs]);
    for (const state of [await tab.page('app'), await page.evaluate('app')])
      must(state.saves === 17 && state.note === 'note 33', 'an action did not arrive');
  } finally {
    client.close();
    await browser.close();
    await rig.cli.run('chrome', 'stop', '--all');
  }
}
