import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readRegistry } from '../../native-host/shared/home/registry.ts';
import { tablePage } from '../site/table.js';
import { startProgram } from '../support/cli.js';
import { installedPackage } from '../support/installed-package.js';
import { bareNode, bound, compare, cpuTicks, median, must, pause, race, residentMb } from './measure.js';

/** The least that a command can take: a script that only sends ready-made requests down a bare pipe, group by group. */
function bareScript(rig, watcher, groups) {
  const [{ socket }] = readRegistry(rig.cli.env.TABWIRE_HOME);
  let id = 0;
  const line = ([method, params]) =>
    `${JSON.stringify({ id: ++id, protocol: 1, watcher, command: 'cdp', input: { method, params: JSON.stringify(params) }, format: 'text' })}\n`;
  const script = `const { Pipe, PipeConnectWrap } = process.binding('pipe_wrap');
    const { WriteWrap, streamBaseState, kReadBytesOrError, kArrayBufferOffset } = process.binding('stream_wrap');
    const [pipe, connecting, groups] = [new Pipe(0), new PipeConnectWrap(), ${JSON.stringify(groups.map((group) => group.map(line)))}];
    let due;
    const send = (group) => (group ? ((due = group.length), pipe.writeUtf8String(new WriteWrap(), group.join(''))) : process.exit());
    pipe.onread = (bytes) => {
      const text = Buffer.from(bytes, streamBaseState[kArrayBufferOffset], streamBaseState[kReadBytesOrError]).toString();
      if (text.includes('"error"')) process.exit(1);
      due -= text.split('"done"').length - 1;
      if (due === 0) send(groups.shift());
    };
    connecting.oncomplete = () => (pipe.readStart(), send(groups.shift()));
    pipe.connect(connecting, ${JSON.stringify(socket)});`;
  return async () => must((await startProgram(process.execPath, ['-e', script]).done).code === 0, 'the bare script');
}

const evaluating = (expression) => [['Runtime.evaluate', { expression, awaitPromise: true }]];

/** No search and no checks: the frame that shows an element to be still, the input, and the page's next task. */
const bareClick = (point) => [
  evaluating('new Promise(requestAnimationFrame)'),
  [
    { type: 'mouseMoved' },
    ...['mousePressed', 'mouseReleased'].map((type) => ({ type, button: 'left', clickCount: 1 })),
  ].map((event) => ['Input.dispatchMouseEvent', { ...point, ...event }]),
  evaluating('new Promise((done) => setTimeout(done))'),
];

/** Back to back, each command would start at the same point between two frames, which favours some and not others. */
function atAnyPointOfAFrame() {
  let count = 0;
  return () => pause(50 + ((count++ * 7) % 17));
}

export async function wholeProcess(rig) {
  const tab = await rig.attached();
  const times = await race(
    {
      node: bareNode,
      eval: async () => must((await tab.out('eval', '1 + 1')) === '2', 'eval'),
      floor: bareScript(rig, tab.id, [evaluating('1 + 1')]),
    },
    150,
  );
  compare('`eval`, whole process', times.eval, ['`node -e 0`', times.node], 1.25);
  compare('Its floor: a bare script that sends the request', times.floor, ['`node -e 0`', times.node]);
  await tab.show(tablePage(500));
  const point = await tab.page(
    '(({ x, y }) => ({ x: x + 9, y: y + 9 }))(document.querySelector("tr:nth-child(3) button").getBoundingClientRect())',
  );
  const waitForAnyPoint = atAnyPointOfAFrame();
  const clicks = await race(
    {
      node: bareNode,
      click: () => tab.out('click', '--selector', 'tr:nth-child(3) button'),
      floor: bareScript(rig, tab.id, bareClick(point)),
      short: () => tab.out('click', 'tr:nth-child(3) button'),
      unseen: () => tab.out('click', 'tr:nth-child(4) button'),
    },
    68,
    2,
    async (name) => {
      // An element that Tabwire has not seen before must be watched for a frame.
      if (name === 'unseen')
        await tab.page('(it => it.replaceWith(it.cloneNode(true)))(document.querySelector("tr:nth-child(4) button"))');
      await waitForAnyPoint();
    },
  );
  must((await tab.page('clicks')) === 280, 'a click did not arrive');
  compare('`click` in a 500-row table, whole process', clicks.click, ['`node -e 0`', clicks.node], 2);
  compare('The same, with the target as an argument', clicks.short, ['`node -e 0`', clicks.node], 2);
  compare('The same, on a button that no snapshot or action has seen', clicks.unseen, ['`node -e 0`', clicks.node], 2);
  compare('Its floor: a bare script that clicks a known point', clicks.floor, ['`node -e 0`', clicks.node]);
}

export async function memory(rig) {
  let count = 0;
  for (const [tabs, atMost] of [
    [1, 70],
    [10, 100],
    [20, 100],
  ]) {
    for (; count < tabs; count++) await (await rig.attached()).out('eval', 'document.title');
    await pause(2000);
    const pids = new Set((await rig.watchers()).map(({ pid }) => pid));
    must(pids.size === 1, 'the tabs have more than one host');
    bound(`Host memory, ${tabs} idle tab${tabs > 1 ? 's, one process' : ''}`, residentMb([...pids][0]), atMost, 'MB');
  }
  const [{ pid }] = await rig.watchers();
  // A single late tidy-up of the heap is no idle work. Anything that recurs shows in most of the spans.
  const spans = [];
  while (spans.length < 5) {
    const before = cpuTicks(pid);
    await pause(10_000);
    spans.push((cpuTicks(pid) - before) * 10);
  }
  bound(`Host CPU over 10 idle seconds (median of ${spans.join(', ')})`, median(spans), 0, 'ms');
}

export async function installedSize() {
  const modules = join((await installedPackage()).project, 'node_modules');
  const bytes = readdirSync(modules, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(modules, name)).size,
    0,
  );
  bound('Installed size', bytes / 1e6, 25, 'MB');
}
