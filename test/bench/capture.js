import { until } from '../../cli/browser/until.ts';
import { startBareHost } from '../support/bare-host.js';
import { builtLibrary } from '../support/cli.js';
import { bound, compare, median, must, pause, race, residentMb, row, timed } from './measure.js';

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
  const relayed = await burst(client, tab.id, meanwhile);
  await cli.out('start', '--id', 'direct', '--headless', '--detach', '--url', site.page(''));
  const direct = await burst(client, 'direct', meanwhile).finally(() => cli.run('chrome', 'stop'));
  compare('A burst of 50,000 logs', relayed.ms, ['direct CDP', direct.ms], 1.2);
  compare('The same', relayed.ms, ['an extension that only counts them', await idleBurst(rig)]);
  row('Slowest `list` and `eval` on another tab meanwhile', `${Math.round(relayed.slowest)} ms`);
  client.close();
}

export async function pageLoad(rig) {
  rig.site.recording = false;
  rig.site.route('/dot.svg', {
    type: 'image/svg+xml',
    body: '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
  });
  const url = rig.site.page(Array.from({ length: 199 }, (_, n) => `<img src="/dot.svg?${n}">`).join(''));
  const surfaces = { plain: await rig.open(url), attached: (await rig.attached(url)).surface };
  surfaces.idle = await rig.open(url);
  await surfaces.idle.evaluate('document.title = "Idle"');
  await listenIdly(rig, 'Idle', 'Network');
  const loads = { plain: [], attached: [], idle: [] };
  const load = (name) => async () => {
    const surface = surfaces[name];
    await surface.cdp.send('Target.activateTarget', { targetId: surface.targetId });
    await surface.evaluate('window.old = true; location.reload()');
    await pause(2000);
    loads[name].push(
      await until('the load', () =>
        surface.evaluate('!window.old && performance.getEntriesByType("navigation")[0].loadEventStart'),
      ),
    );
  };
  await race({ plain: load('plain'), attached: load('attached'), idle: load('idle') }, 5, 0);
  compare('Loading a 200-request page, attached', median(loads.attached), ['not attached', median(loads.plain)], 1.15);
  compare('The same', median(loads.attached), ['an extension that ignores the events', median(loads.idle)]);
}

/** Chrome takes minutes to raise this many events, so the benchmark sends the host the same messages itself. */
export async function flood() {
  const host = await startBareHost();
  await host.watch(1);
  const event = (method, params) => host.peer.notify(1, 'event', { method, params });
  const headers = Object.fromEntries(Array.from({ length: 14 }, (_, n) => [`header-${n}`, 'v'.repeat(40)]));
  const stackTrace = {
    callFrames: [{ functionName: 'work', url: 'http://app.test/app.js', lineNumber: 1, columnNumber: 2 }],
  };
  for (let n = 1; n <= 500_000; n++) {
    event('Runtime.consoleAPICalled', {
      type: 'log',
      timestamp: n,
      stackTrace,
      args: [{ type: 'string', value: `line ${n} ${'x'.repeat(60)}` }],
    });
    if (n % 25 > 0) continue;
    const requestId = String(n);
    event('Network.requestWillBeSent', {
      requestId,
      timestamp: 1,
      wallTime: 1,
      initiator: {},
      request: { url: `http://app.test/${n}`, method: 'GET', headers },
    });
    event('Network.responseReceived', { requestId, response: { status: 200, headers } });
    event('Network.loadingFinished', { requestId, timestamp: 2, encodedDataLength: 9 });
    if (n % 5000 === 0) await host.peer.call(1, 'updated', { title: '', url: '' });
  }
  const { logs, requests } = await host.cli.json('watcher', 'status');
  must(logs.held + logs.dropped === 500_000 && requests.held + requests.dropped === 20_000, '`dropped` is not exact');
  bound('Host memory after 500,000 logs and 20,000 requests', residentMb(host.child.pid), 300, 'MB');
  await host.stop();
}
