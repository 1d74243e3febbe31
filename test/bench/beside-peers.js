import { shellQuote } from '../../native-host/shared/text/layout.ts';
import { tablePage } from '../site/table.js';
import { builtLibrary } from '../support/cli.js';
import { connectMcp } from '../support/programs.js';
import { compare, must, pause, race } from './measure.js';
import { installPeer, PEERS } from './peers.js';

const ROUNDS = 11;

/** The task on a connection that is open already, through the client and through MCP. */
async function keptConnections(tab) {
  const [client, mcp] = await Promise.all([
    builtLibrary().connect({ home: tab.env.TABWIRE_HOME, id: tab.id }),
    connectMcp(tab),
  ]);
  const inputOf = ([verb, a, value]) =>
    ({ goto: { url: a }, snapshot: { full: true }, eval: { js: a } })[verb] ?? { selector: a, value };
  const through = (call) => ({ step: async (step) => JSON.stringify(await call(step[0], inputOf(step))) });
  return {
    tools: {
      'the client': through(client.call),
      MCP: through((name, input) => mcp.callTool({ name, arguments: input })),
    },
    close: () => Promise.all([client.close(), mcp.close()]),
  };
}

/**
 * The task's floor, run inside the extension's worker: for each step the fewest CDP calls that do it, with no search, no
 * check, no host and no process to start. A snapshot is only the page's text.
 */
const bareTask = (steps) => `chrome.tabs.query({ active: true }).then(async ([{ id: tabId }]) => {
  const send = (method, params) => chrome.debugger.sendCommand({ tabId }, method, params);
  const run = async (expression) => (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value;
  const loaded = () => new Promise((done) => chrome.debugger.onEvent.addListener(function listener(_, method) {
    if (method === 'Page.loadEventFired') done(chrome.debugger.onEvent.removeListener(listener));
  }));
  let all = '';
  for (const [verb, a, text] of ${JSON.stringify(steps)}) {
    const element = 'document.querySelector(' + JSON.stringify(a) + ')';
    if (verb === 'goto') await Promise.all([loaded(), send('Page.navigate', { url: a })]);
    else if (verb === 'fill') await run(element + '.focus()').then(() => send('Input.insertText', { text }));
    else if (verb !== 'click') all += await run({ snapshot: 'document.body.innerText', text: element + '.innerText' }[verb] ?? a);
    else {
      const { x, y } = await run(element + '.getBoundingClientRect().toJSON()');
      const click = { x: x + 5, y: y + 5, button: 'left', clickCount: 1 };
      await Promise.all(['mousePressed', 'mouseReleased'].map((type) => send('Input.dispatchMouseEvent', { type, ...click })));
    }
  }
  return all;
})`;

function tabwire(tab) {
  const words = ([verb, a, b]) =>
    /^(fill|click|text)$/.test(verb)
      ? [verb, '--selector', a, ...(b ? [b] : [])]
      : verb === 'snapshot'
        ? [verb, '--full']
        : [verb, a, b].filter(Boolean);
  return {
    tab,
    step: (step) => tab.out(...words(step)),
    fastest: (steps) =>
      tab.out('batch', { input: steps.map((step) => words(step).map(shellQuote).join(' ')).join('\n') }),
  };
}

async function inTurn(tool, steps) {
  let all = '';
  for (const step of steps) all += await tool.step(step);
  return all;
}

/** Tools differ in how much of a page's first drawing their `goto` waits for, so all of it is let pass. */
async function loaded(tool, url) {
  await tool.step(['goto', url]);
  await pause(300);
  await tool.step(['eval', 'document.body.offsetHeight']);
}

/** The two take turns at each piece of work, so that the machine's moods hit them alike. */
async function duel({ stage }, own, peer, [name, { native }], table, task) {
  const both = async (work, rounds = ROUNDS, before = () => {}) => {
    const tools = { ours: own, theirs: peer };
    const works = { ours: () => work(own), theirs: () => work(peer) };
    const { ours, theirs } = await race(works, rounds, 1, (side) => before(tools[side]));
    return [ours, [name, theirs]];
  };
  const checked = (output) =>
    must(/Hello, Ada/.test(output) && /clicked 1/.test(output), `the task printed ${output.slice(-300)}`);
  const kilobytes = async (tool) => {
    const output = await inTurn(tool, [['goto', table]]).then(() => tool.step(['snapshot']));
    must(output.includes('Edit 500'), 'the snapshot is cut');
    return Buffer.byteLength(output) / 1000;
  };
  const sizes = [await kilobytes(own), [name, await kilobytes(peer)]];
  const snapshot = (tool) => tool.step(['snapshot']);
  compare('`snapshot --full`, 500 rows', ...(await both(snapshot, 15)), 0.4);
  compare('The first of a new page', ...(await both(snapshot, 15, (tool) => loaded(tool, table))), 0.4);
  compare('Its size', ...sizes, native ? 0.4 : 0.55, 'KB');
  compare(
    'Ten steps, as separate commands',
    ...(await both((tool) => inTurn(tool, task).then(checked))),
    native ? undefined : 1 / 3,
  );
  compare(
    'Ten steps, in the fastest mode',
    ...(await both((tool) => tool.fastest(task).then(checked))),
    native ? 1.8 : 1,
  );
  if (!native) return;
  const kept = await keptConnections(own.tab);
  for (const [how, connection] of Object.entries(kept.tools)) {
    const times = await both((tool) => (tool === own ? inTurn(connection, task) : tool.fastest(task)).then(checked));
    compare(`Ten steps on a kept connection, through ${how}`, ...times, 1.5);
  }
  await kept.close();
  const worker = await stage.find('the worker', 'service_worker', 'chrome-extension:');
  const [bare, beside] = await both((tool) =>
    (tool === own ? worker.evaluate(bareTask(task)) : tool.fastest(task)).then(checked),
  );
  await worker.cdp.send('Target.detachFromTarget', { sessionId: worker.sessionId });
  compare('Their floor: bare CDP calls from inside the extension', bare, beside);
  const evals = Array(100).fill(['eval', '1+1']);
  const [batched, [, called]] = await both((tool) => (tool === own ? own.fastest(evals) : inTurn(tool, evals)), 7);
  compare('100 evals through `batch`', batched, [`100 calls of ${name}`, called], 0.5);
  const raw = Array(100).fill(['cdp', 'Runtime.evaluate', '{"expression":"1+1"}']);
  const [relayed, [, again]] = await both((tool) => (tool === own ? own.fastest(raw) : inTurn(tool, evals)), 3);
  compare('Their floor: 100 raw `Runtime.evaluate` through `batch`', relayed, [`100 calls of ${name}`, again]);
}

/** Without the rig's own session on it, which would get every event a second time. The peer's tab has none either. */
async function onlyTab(rig) {
  const tab = await rig.freshTab();
  await tab.surface.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
  return tab;
}

export async function besidePeers(rig) {
  const { site, cli } = rig;
  const tab = await rig.attached();
  const table = site.page(tablePage(500));
  const form = site.page(
    `<input id="Name" aria-label="Name"><input id="Email" aria-label="Email"><button id="Send" onclick="out.textContent = 'Hello, ' + Name.value">Send</button><p id="out"></p>`,
  );
  const list = site.page(`<button id="More" onclick="document.title = 'clicked 1'">More</button>${tablePage(20)}`);
  const task = [
    ['goto', form],
    ['snapshot'],
    ['fill', '#Name', 'Ada'],
    ['fill', '#Email', 'a@b.c'],
    ['click', '#Send'],
    ['text', '#out'],
    ['goto', list],
    ['snapshot'],
    ['click', '#More'],
    ['eval', 'document.title'],
  ];

  const own = tabwire(tab);
  const snapshotMs = async (rows) => {
    const url = await tab.show(tablePage(rows));
    const output = await own.step(['snapshot']);
    must(
      output.match(/(link "Order|button "Edit) \d+" e\d+/g).length === 2 * rows &&
        output.match(/\$\d+\.50/g).length === rows,
      'a cell or a ref is missing',
    );
    return (await race({ snapshot: () => own.step(['snapshot']) }, ROUNDS, 1, () => loaded(own, url))).snapshot;
  };
  compare('The first `snapshot --full` of 5,000 rows', await snapshotMs(5000), ['500 rows', await snapshotMs(500)], 12);

  for (const entry of Object.entries(PEERS).filter(([name]) => name.includes(process.env.BENCH_PEER ?? ''))) {
    const [name, { connect }] = entry;
    let peer;
    try {
      await installPeer(name);
      peer = await connect((await cli.json('chrome', 'start', '--headless', '--detach', '--port', 0)).port);
      await duel(rig, tabwire(await onlyTab(rig)), peer, entry, table, task);
    } catch (error) {
      console.error(`skipped ${name}: ${error.message}`);
    } finally {
      await peer?.close().catch(() => {});
      await cli.run('chrome', 'stop', '--all');
    }
  }
}
