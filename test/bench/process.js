import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readRegistry } from '../../native-host/shared/home/registry.ts';
import { tablePage } from '../site/table.js';
import { startProgram } from '../support/cli.js';
import { installedPackage } from '../support/installed-package.js';
import { bareNode, bound, compare, cpuTicks, median, must, pause, race, residentMb } from './measure.js';

/** The least that a command can take: a script that only sends one ready-made `eval` down a bare pipe, and exits. */
function bareScript(rig, watcher, js) {
  const [{ socket }] = readRegistry(rig.cli.env.TABWIRE_HOME);
  const request = `${JSON.stringify({ id: 1, protocol: 1, watcher, command: 'eval', input: { js }, format: 'text' })}\n`;
  const script = `const { Pipe, PipeConnectWrap } = process.binding('pipe_wrap');
    const [pipe, connecting] = [new Pipe(0), new PipeConnectWrap()];
    pipe.onread = (reply) => process.exit(Buffer.from(reply).includes('"done"') ? 0 : 1);
    connecting.oncomplete = () => {
      pipe.readStart();
      pipe.writeUtf8String(new (process.binding('stream_wrap').WriteWrap)(), ${JSON.stringify(request)});
    };
    pipe.connect(connecting, ${JSON.stringify(socket)});`;
  return async () => must((await startProgram(process.execPath, ['-e', script]).done).code === 0, 'the bare script');
}

/** A click waits for one frame before the input, and for the one after it. */
const TWO_FRAMES = 'new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(1))))';

export async function wholeProcess(rig) {
  const tab = await rig.attached();
  const times = await race(
    { node: bareNode, eval: async () => must((await tab.out('eval', '1 + 1')) === '2', 'eval'), floor: bareScript(rig, tab.id, '1 + 1') },
    150,
  );
  compare('`eval`, whole process', times.eval, ['`node -e 0`', times.node], 1.25);
  compare('Its floor: a bare script that sends the request', times.floor, ['`node -e 0`', times.node]);
  await tab.show(tablePage(500));
  const clicks = await race(
    {
      node: bareNode,
      click: () => tab.out('click', '--selector', 'tr:nth-child(3) button'),
      floor: bareScript(rig, tab.id, TWO_FRAMES),
      short: () => tab.out('click', 'tr:nth-child(3) button'),
    },
    40,
  );
  must((await tab.page('clicks')) === 84, 'a click did not arrive');
  compare('`click` in a 500-row table, whole process', clicks.click, ['`node -e 0`', clicks.node], 2);
  compare('The same, with the target as an argument', clicks.short, ['`node -e 0`', clicks.node], 2);
  compare('Their floor: a bare script that waits for two frames', clicks.floor, ['`node -e 0`', clicks.node]);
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
