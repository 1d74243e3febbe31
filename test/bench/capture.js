import { until } from '../../cli/browser/until.ts';
import { builtLibrary } from '../support/cli.js';
import { bound, compare, mainThreadMs, median, must, pause, residentMb, row, timed } from './measure.js';

const BURST = 50_000;

async function burst(client, id, meanwhile) {
  const last = client.logsTail({ match: `^line ${BURST - 1}$`, limit: 1, after: 0 }, { id });
  let over = false;
  const ms = timed(async () => {
    await client.eval(
      { js: `setTimeout(() => { for (let n = 0; n < ${BURST}; n++) console.log('line ' + n) })` },
      { id },
    );
    await last.next();
    over = true;
  });
  ms.catch(() => {});
  const answers = [];
  for (; !over; await pause(1000)) answers.push(await timed(meanwhile));
  const { entries } = await client.logs({ limit: 0 }, { id });
  must(
    entries.length === BURST && entries.every(({ text }, n) => text === `line ${n}`),
    'the burst is not whole and in order',
  );
  return { ms: await ms, slowest: Math.max(...answers) };
}

/** The least that any extension pays: Chrome delivers one domain's events for a tab, and the listener only counts them. */
function listenIdly(rig, title, domain) {
  return rig.stage.inWorker(`chrome.tabs.query({ title: '${title}' }).then(async ([{ id }]) => {
    globalThis.idle = { tabId: id };
    await chrome.debugger.attach(idle, '1.3');
    await chrome.debugger.sendCommand(idle, '${domain}.enable');
  })`);
}

async function idleBurst(rig) {
  const { sessionId } = await rig.open(rig.site.page('', { host: 'idle', title: 'Idle' }));
  await rig.stage.browser.cdp.send('Target.detachFromTarget', { sessionId });
  await listenIdly(rig, 'Idle', 'Runtime');
  return rig.stage.inWorker(`new Promise((done) => {
    const start = performance.now();
    let seen = 0;
    chrome.debugger.onEvent.addListener(() => ++seen === ${BURST} && done(performance.now() - start));
    chrome.debugger.sendCommand(idle, 'Runtime.evaluate', { expression: "for (let n = 0; n < ${BURST}; n++) console.log('line ' + n)" });
  })`);
}

export async function logBurst(rig) {
  const { cli, site } = rig;
  const [tab, other] = [await rig.attached(), await rig.attached(site.page('', { host: 'other' }))];
  // The rig's own session would get every message a second time.
  await rig.stage.browser.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
  const client = await builtLibrary().connect({ home: rig.home });
  const meanwhile = () => client.list().then(() => client.eval('1', { id: other.id }));
  const busyBefore = mainThreadMs(rig.stage.browser.pid);
  const relayed = await burst(client, tab.id, meanwhile);
  const busy = mainThreadMs(rig.stage.browser.pid) - busyBefore;
  await cli.out('start', '--id', 'direct', '--headless', '--detach', '--url', site.page(''));
  const direct = await burst(client, 'direct', meanwhile).finally(() => cli.run('chrome', 'stop'));
  compare('A burst of 50,000 logs', relayed.ms, ['direct CDP', direct.ms], 1.2);
  compare('The same', relayed.ms, ['an extension that only counts them', await idleBurst(rig)]);
  compare("Of that, work on the browser's main thread", busy, ['the whole burst over direct CDP', direct.ms]);
  row('Slowest `list` and `eval` on another tab meanwhile', `${Math.round(relayed.slowest)} ms`);
  client.close();
}

const DOT = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

/** With an instant server the load is bound by the processor, which is the worst case for a watcher. */
export async function pageLoad(rig) {
  rig.site.recording = false;
  let latencyMs = 0;
  rig.site.route('/dot.png', async () => {
    if (latencyMs > 0) await pause(latencyMs);
    return { type: 'image/png', body: DOT };
  });
  const url = rig.site.page(Array.from({ length: 199 }, (_, n) => `<img src="/dot.png?${n}">`).join(''));
  const surfaces = {
    plain: await rig.open(url),
    attached: (await rig.attached(url)).surface,
    idle: await rig.open(url),
  };
  await surfaces.idle.evaluate('document.title = "Idle"');
  await listenIdly(rig, 'Idle', 'Network');
  const measure = async (rounds) => {
    const loads = { plain: [], attached: [], idle: [] };
    for (let round = 0; round < rounds; round++) {
      for (const [name, surface] of Object.entries(surfaces)) {
        await surface.cdp.send('Target.activateTarget', { targetId: surface.targetId });
        await pause(300);
        await surface.evaluate('window.old = true; location.reload()');
        await pause(2000);
        const loaded = '!window.old && performance.getEntriesByType("navigation")[0].loadEventStart';
        loads[name].push(await until('the load', () => surface.evaluate(loaded)));
      }
    }
    return Object.values(loads).map(median);
  };
  const [plain, attached, idle] = await measure(11);
  compare('Loading a 200-request page, attached', attached, ['not attached', plain], 1.15);
  compare('The same', attached, ['an extension that ignores the events', idle]);
  latencyMs = 40;
  const [plainRemote, attachedRemote] = await measure(5);
  compare('The same, from a server that takes 40 ms', attachedRemote, ['not attached', plainRemote]);
}

/** The page logs and fetches in rounds, so that it is the host that holds the backlog and not Chrome. */
export async function flood(rig) {
  rig.site.recording = false;
  rig.site.route('/item', { json: { name: 'x'.repeat(200) } });
  const tab = await rig.attached();
  await rig.stage.browser.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
  const client = await builtLibrary().connect({ home: rig.home, id: tab.id });
  const counts = async () => {
    const { logs, requests } = await client.call('watcher status');
    return [logs.held + logs.dropped, requests.held + requests.dropped];
  };
  const [{ pid }] = await rig.watchers();
  const before = await counts();
  let most = 0;
  for (let round = 0; round < 100; round++) {
    await client.eval(`for (let n = 0; n < 5000; n++) console.log('line ${round} ' + n + ' ' + 'x'.repeat(60));
      void await Promise.all(Array.from({ length: 200 }, (_, n) => fetch('/item?${round}-' + n).then((r) => r.text())))`);
    most = Math.max(most, residentMb(pid));
  }
  const [logs, requests] = (await counts()).map((count, at) => count - before[at]);
  must(logs === 500_000 && requests === 20_000, `\`dropped\` is not exact: ${logs} logs, ${requests} requests`);
  bound('Most host memory during 500,000 logs and 20,000 requests', most, 300, 'MB');
  client.close();
}
