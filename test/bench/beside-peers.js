import { shellQuote } from '../../native-host/declare/layout.ts';
import { tablePage } from '../site/table.js';
import { compare, must, race, timed } from './measure.js';
import { installPeer, PEERS } from './peers.js';

const ROUNDS = 5;

function tabwire(tab) {
  const words = ([verb, a, b]) =>
    /^(fill|click|text)$/.test(verb)
      ? [verb, '--selector', a, ...(b ? [b] : [])]
      : verb === 'snapshot'
        ? [verb, '--full']
        : [verb, a];
  return {
    step: (step) => tab.out(...words(step)),
    fastest: (steps) =>
      tab.out('batch', { input: steps.map((step) => words(step).map(shellQuote).join(' ')).join('\n') }),
  };
}

async function measure(tool, table, task) {
  const checked = (output) =>
    must(/Hello, Ada/.test(output) && /clicked 1/.test(output), `the task printed ${output.slice(-300)}`);
  await tool.step(['goto', table]);
  const output = await tool.step(['snapshot']);
  must(output.includes('Edit 500'), 'the snapshot is cut');
  const { snapshot } = await race({ snapshot: () => tool.step(['snapshot']) }, 7, 1);
  const inTurn = async (steps) => {
    let all = '';
    for (const step of steps) all += await tool.step(step);
    return all;
  };
  const { separate } = await race({ separate: () => inTurn(task).then(checked) }, ROUNDS, 1);
  const evals = Array(100).fill(['eval', '1+1']);
  const hundred = tool.countsEvals && (await timed(() => tool.countsEvals(evals, inTurn)));
  const { fastest } = await race({ fastest: () => tool.fastest(task).then(checked) }, ROUNDS, 1);
  return { snapshot, bytes: Buffer.byteLength(output), output, separate, fastest, hundred };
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
  const ours = await measure({ ...own, countsEvals: own.fastest }, table, task);
  must(
    ours.output.match(/(link "Order|button "Edit) \d+" e\d+/g).length === 1000 &&
      ours.output.match(/\$\d+\.50/g).length === 500,
    'a cell or a ref is missing',
  );
  const { navigations } = await race(
    { navigations: () => own.fastest(task.filter(([verb]) => verb === 'goto')) },
    9,
    1,
  );
  await tab.show(tablePage(5000));
  const { large } = await race({ large: () => own.step(['snapshot']) }, ROUNDS, 1);
  await tab.show('');
  compare('`snapshot --full`, 5,000 rows', large, ['500 rows', ours.snapshot], 12);

  for (const [name, { native, connect }] of Object.entries(PEERS)) {
    let peer;
    try {
      await installPeer(name);
      peer = await connect((await cli.json('chrome', 'start', '--headless', '--detach', '--port', 0)).port);
      const theirs = await measure({ ...peer, countsEvals: native && ((evals, inTurn) => inTurn(evals)) }, table, task);
      compare('`snapshot --full`, 500 rows', ours.snapshot, [name, theirs.snapshot], 0.4);
      compare('Its size', ours.bytes / 1000, [name, theirs.bytes / 1000], native ? 0.4 : 0.55, 'KB');
      compare('Ten steps, as separate commands', ours.separate, [name, theirs.separate], native ? undefined : 1 / 3);
      compare('Ten steps, in the fastest mode', ours.fastest, [name, theirs.fastest], 1);
      if (native)
        compare('Only their two `goto`s, through `batch`', navigations, [`all ten by ${name}`, theirs.fastest]);
      if (native) compare('100 evals through `batch`', ours.hundred, [`100 calls of ${name}`, theirs.hundred], 0.5);
    } catch (error) {
      console.error(`skipped ${name}: ${error.message}`);
    } finally {
      await peer?.close().catch(() => {});
      await cli.run('chrome', 'stop', '--all');
    }
  }
}
