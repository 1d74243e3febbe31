import { builtLibrary } from '../support/cli.js';
import { bound, compare, mainThreadMs, median, must, pause, residentMb, timed } from './measure.js';

const BURST = 50_000;
const IDLE = 'an extension that does nothing with the events';

const LOG_ALL = `setTimeout(() => { for (let n = 0; n < ${BURST}; n++) console.log('line ' + n) })`;

/** Times `work`, and the slowest of the commands that are given to another tab meanwhile. */
async function beside(work, meanwhile) {
  let over = false;
  const ms = timed(work).finally(() => {
    over = true;
  });
  ms.catch(() => {});
  const answers = [];
  for (; !over; await pause(250)) answers.push(await timed(meanwhile));
  return { ms: await ms, slowest: Math.max(...answers) };
}

async function burst(client, id, meanwhile) {
  const last = client.logsTail({ match: `^line ${BURST - 1}$`, limit: 1, after: 0 }, { id });
  const result = await beside(() => client.eval({ js: LOG_ALL }, { id }).then(() => last.next()), meanwhile);
  const { entries } = await client.logs({ limit: 0 }, { id });
  must(
    entries.length === BURST && entries.every(({ text }, n) => text === `line ${n}`),
    'the burst is not whole and in order',
  );
  return result;
}

/** The least that any extension pays: Chrome delivers one domain's events for a tab, and the listener only counts them. */
function listenIdly(rig, title, domain) {
  return rig.stage.inWorker(`chrome.tabs.query({ title: '${title}' }).then(async ([{ id }]) => {
    globalThis.idle = { tabId: id };
    await chrome.debugger.attach(idle, '1.3');
    await chrome.debugger.sendCommand(idle, '${domain}.enable');
  })`);
}

async function idleBurst(rig, meanwhile) {
  const { sessionId } = await rig.open(rig.site.page('', { host: 'idle', title: 'Idle' }));
  await rig.stage.browser.cdp.send('Target.detachFromTarget', { sessionId });
  await listenIdly(rig, 'Idle', 'Runtime');
  await calm(rig);
  const counting = `new Promise((done) => {
    let seen = 0;
    chrome.debugger.onEvent.addListener(function count(_, method) {
      if (method === 'Runtime.consoleAPICalled' && ++seen === ${BURST}) done(chrome.debugger.onEvent.removeListener(count));
    });
    chrome.debugger.sendCommand(idle, 'Runtime.evaluate', { expression: ${JSON.stringify(LOG_ALL)} });
  })`;
  const result = await beside(() => rig.stage.inWorker(counting), meanwhile);
  await rig.stage.inWorker('chrome.tabs.remove(idle.tabId)');
  return result;
}

/** Waits until the browser has worked off what came before, such as events and the animation of its bar. */
async function calm({ stage: { browser } }) {
  for (let tries = 0, before = 0; tries < 40 && mainThreadMs(browser.pid) - before > 3; tries++) {
    before = mainThreadMs(browser.pid);
    await pause(80);
  }
}

export async function logBurst(rig) {
  const { cli, site } = rig;
  const other = await rig.attached(site.page('', { host: 'other' }));
  const client = await builtLibrary().connect({ home: rig.home });
  const meanwhile = () => client.eval('1', { id: other.id });
  await meanwhile();
  const idle = await idleBurst(rig, meanwhile);
  const tab = await rig.attached();
  // The rig's own session would get every message a second time.
  await rig.stage.browser.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
  await calm(rig);
  const relayed = await burst(client, tab.id, meanwhile);
  await cli.out('start', '--id', 'direct', '--headless', '--detach', '--url', site.page(''));
  const direct = await burst(client, 'direct', meanwhile).finally(() => cli.run('chrome', 'stop'));
  compare('A burst of 50,000 logs', relayed.ms, [IDLE, idle.ms], 1.15);
  compare('The same', relayed.ms, ['direct CDP', direct.ms]);
  compare('Slowest `eval` on another tab meanwhile', relayed.slowest, [IDLE, idle.slowest], 1.15);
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
  // The page reports its own time, so that nothing has to ask it while it loads.
  let loaded = () => {};
  rig.site.route('/loaded', ({ url }) => {
    loaded(Number(url.search.slice(1)));
    return { status: 204 };
  });
  const images = Array.from({ length: 199 }, (_, n) => `<img src="/dot.png?${n}">`).join('');
  const url = rig.site.page(`<body onload="fetch('/loaded?' + performance.now())">${images}`);
  const loadOf = (start) =>
    new Promise((resolve, reject) => {
      loaded = resolve;
      start().catch(reject);
    });
  const surfaces = {};
  for (const name of ['plain', 'light', 'full', 'idle']) {
    let opening;
    await loadOf(() => (opening = rig.open(url)));
    surfaces[name] = await opening;
  }
  const [light, full] = [await rig.attach(surfaces.light), await rig.attach(surfaces.full)];
  await light.out('watcher', 'config', '--capture', 'light');
  await surfaces.idle.evaluate('document.title = "Idle"');
  await listenIdly(rig, 'Idle', 'Network');
  const measure = async (names, rounds, warmUps) => {
    const loads = Object.fromEntries(names.map((name) => [name, []]));
    for (let round = -warmUps; round < rounds; round++) {
      for (const name of names) {
        const surface = surfaces[name];
        await surface.cdp.send('Target.activateTarget', { targetId: surface.targetId });
        await calm(rig);
        const ms = await loadOf(() => surface.evaluate('void setTimeout(() => location.reload())'));
        if (round >= 0) loads[name].push(ms);
      }
    }
    return Object.fromEntries(names.map((name) => [name, median(loads[name])]));
  };
  const near = await measure(Object.keys(surfaces), 11, 1);
  for (const tab of [light, full]) {
    const { requests } = await tab.json('net', '--page', '--grep', 'dot.png', '--limit', '0');
    must(requests.length === 199, `${tab.id} knows of ${requests.length} of the 199 images`);
  }
  compare('Loading a 200-request page with light capture', near.light, ['not attached', near.plain], 1.25);
  compare('The same with full capture', near.full, [IDLE, near.idle], 1.15);
  compare('The same', near.full, ['not attached', near.plain]);
  latencyMs = 40;
  const far = await measure(['plain', 'full'], 3, 0);
  compare('The same, from a server that takes 40 ms', far.full, ['not attached', far.plain]);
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
