import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isStep } from '../../../cli/flows/flow.ts';
import { toPlaywrightTest } from '../../../cli/flows/playwright/export.ts';
import { ELEMENT, EXPORTS, IGNORED } from '../../../cli/flows/playwright/steps.ts';
import { builtLibrary, ROOT } from '../../support/cli.js';
import { runSpecs } from '../../support/playwright.js';
import { sharedRig } from '../../support/shared-rig.js';
import { VERDICT_CASES } from '../../support/verdict-cases.js';

const rig = await sharedRig();
const { site } = rig;
const specs = JSON.parse(readFileSync(join(ROOT, 'dist/catalogue/index.json'), 'utf8')).filter(isStep);

/** `command flag` for each flag of each case, and `flag` alone for those that all commands handle in the same code. */
const tried = new Set(
  VERDICT_CASES.flatMap(([steps]) => steps).flatMap((step) => {
    const [name, given] = typeof step === 'string' ? [step] : Object.entries(step)[0];
    const spec = specs.find((it) => [it.name, ...it.aliases].includes(name));
    const keys = typeof given === 'object' ? Object.keys(given) : [spec?.args.at(-1)];
    return [spec?.name, ...keys.flatMap((key) => [`${spec?.name} ${key}`, key])];
  }),
);

test('each flag of each step is either tried both ways below, or stops the export by name', () => {
  const untried = specs.flatMap(({ name, fields }) =>
    fields.flatMap(({ key }) => {
      if (IGNORED.includes(key) || name.startsWith('dialog')) return [];
      if (EXPORTS[name]?.inputs.includes(key))
        return tried.has(name) && tried.has([...ELEMENT, 'timeout', 'settle'].includes(key) ? key : `${name} ${key}`)
          ? []
          : `${name} ${key}`;
      const { source, problem } = toPlaywrightTest({
        steps: [{ command: name, input: { [key]: 'x' } }],
        variableNames: [],
      });
      return problem?.message.includes(`"${name}" cannot be exported`) && source.includes('throw new Error')
        ? []
        : `${name} ${key}`;
    }),
  );
  expect(untried).toEqual([]);
});

test('run and the exported test give the same verdict, on a good and on a broken page', {
  timeout: 400_000,
}, async () => {
  const tab = await rig.freshTab();
  const client = await builtLibrary().connect({ home: rig.home, id: tab.id });
  const folder = tab.path('verdicts');
  mkdirSync(folder);
  site.route('/second', 'Second');
  writeFileSync(join(folder, 'script.js'), 'document.querySelector("p") !== null');
  writeFileSync(join(folder, 'value.txt'), 'true\n');
  const [expected, byRun, tests] = [{}, {}, []];
  let helpers = '';
  for (const [at, [steps, ...pages]] of VERDICT_CASES.entries())
    for (const [broken, html] of pages.entries()) {
      const name = `${at} ${broken ? 'broken' : 'good'} ${JSON.stringify(steps[0])}`;
      const flow = join(folder, `${at}-${broken}.yaml`);
      // Failing takes as long as a step may wait.
      writeFileSync(flow, JSON.stringify({ name, url: site.page(html), timeout: broken ? '1s' : undefined, steps }));
      expected[name] = !broken;
      byRun[name] = (await client.call('run', { flow, evidence: join(folder, 'evidence') })).ok;
      await client.call('flow export', { flow, out: `${flow}.js` });
      // Playwright starts a new browser after each failure, so the tests share a file, and those of broken pages must fail.
      const [, body, , ...used] = readFileSync(`${flow}.js`, 'utf8').split(/\n\n(?=\S)/);
      helpers += used.filter((helper) => !helpers.includes(helper.trim())).join('\n');
      tests.push(broken ? body.replace('({ page }) => {', '({ page }) => { test.fail();') : body);
    }
  client.close();
  expect(byRun).toEqual(expected);
  writeFileSync(
    join(folder, 'all.spec.mjs'),
    ["import { expect, test } from '@playwright/test';", ...tests, helpers].join('\n'),
  );
  const results = await runSpecs(folder);
  expect(Object.keys(results)).toEqual(Object.keys(expected));
  expect(Object.entries(results).filter(([, { ok }]) => !ok)).toEqual([]);
});

test('a step that cannot be exported is named, and nothing that could pass is written', async () => {
  const tab = await rig.freshTab();
  writeFileSync(
    tab.path('a.yaml'),
    `url: ${site.page('')}\nsteps:\n  - reload\n  - net mock add: { url: /api, status: 500 }`,
  );
  expect((await tab.error('flow', 'export', 'a.yaml', '--out', 'a.spec.js')).message).toMatch(
    /^a.yaml:4: "net mock add" cannot be exported/,
  );
  expect(existsSync(tab.path('a.spec.js'))).toBe(false);

  const recorder = tab.start('flow', 'record', '--format', 'playwright', '--out', 'b.spec.js');
  await expect.poll(() => recorder.stderr).toContain('recording');
  await tab.out('dom', 'add', '--selector', 'body', '--html', 'a');
  expect(await recorder.done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"dom add" cannot be exported'),
  });
  expect(readFileSync(tab.path('b.spec.js'), 'utf8')).toContain('  throw new Error("step 1');
});
