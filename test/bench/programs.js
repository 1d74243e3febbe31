import { writeFileSync } from 'node:fs';
import { builtLibrary } from '../support/cli.js';
import { compare, median, race, timed } from './measure.js';

export async function programs(rig) {
  const tab = await rig.attached(rig.site.page('<input><button>Go</button><h1>Hi</h1>'));
  const client = await builtLibrary().connect({ home: rig.home });
  const params = '{"expression":"1+1"}';
  const direct = await race(
    { eval: () => client.eval('1+1'), cdp: () => client.cdp({ method: 'Runtime.evaluate', params }) },
    400,
    50,
  );
  compare('`eval` through the client', direct.eval, ['`cdp Runtime.evaluate`', direct.cdp], 1.5);
  const batch = (line) => () => tab.out('batch', { input: `${line}\n`.repeat(200) });
  const batched = await race({ eval: batch('eval 1+1'), cdp: batch(`cdp Runtime.evaluate '${params}'`) }, 11, 1);
  compare('200 evals through `batch`', batched.eval, ['`cdp Runtime.evaluate`', batched.cdp], 1.5);

  const five = [
    ['fill', { selector: 'input', value: 'a' }],
    ['click', { text: 'Go' }],
    ['text', { selector: 'h1' }],
    ['eval', { js: '1' }],
    ['assert', { text: 'Hi' }],
  ];
  const steps = Array(10).fill(five).flat();
  writeFileSync(tab.path('fifty.yaml'), JSON.stringify({ steps: steps.map(([name, input]) => ({ [name]: input })) }));
  const [flow, calls] = [[], []];
  for (let round = 0; round < 5; round++) {
    // The flow's own figure, which leaves out the start of its process.
    flow.push((await tab.json('run', 'fifty.yaml')).flows[0].ms);
    calls.push(
      await timed(async () => {
        for (const [name, input] of steps) await client.call(name, input);
      }),
    );
  }
  compare('A 50-step flow', median(flow), ['the same through the client', median(calls)], 1.2);
  client.close();
}
