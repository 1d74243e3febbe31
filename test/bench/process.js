import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readRegistry } from '../../native-host/shared/home/registry.ts';
import { tablePage } from '../site/table.js';
import { startProgram } from '../support/cli.js';
import { installedPackage } from '../support/installed-package.js';
import { bareNode, bound, compare, cpuTicks, median, must, pause, race, residentMb } from './measure.js';

/** The least that a click can take: a bare script that waits for a frame before the input, and for the one after it. */
function twoFrames(rig, watcher) {
  const [{ socket, token }] = readRegistry(rig.cli.env.TABWIRE_HOME);
  const js = 'new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(1))))';
  const request = `${JSON.stringify({ id: 1, protocol: 1, token, watcher, command: 'eval', input: { js }, format: 'text' })}\n`;
  const script = `require('net').connect(${JSON.stringify(socket)})
    .on('data', (reply) => process.exit(reply.includes('"done"') ? 0 : 1)).write(${JSON.stringify(request)})`;
  return async () => must((await startProgram(process.execPath, ['-e', script]).done).code === 0, 'two frames');
}

export async function wholeProcess(rig) {
  const tab = await rig.attached();
  const times = await race(
    { node: bareNode, eval: async () => must((await tab.out('eval', '1 + 1')) === '2', 'eval') },
    150,
  );
  compare('`eval`, whole process', times.eval, ['`node -e 0`', times.node], 1.3);
  await tab.show(tablePage(500));
  const clicks = await race(
    {
      node: bareNode,
      click: () => tab.out('click', '--selector', 'tr:nth-child(3) button'),
      floor: twoFrames(rig, tab.id),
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
