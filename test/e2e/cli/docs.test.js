import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { storeZip } from '../../../.tooling/store-zip.ts';
import { parseArguments } from '../../../cli/terminal/parse.ts';
import { shellWords } from '../../../cli/terminal/shell-words.ts';
import { pathWithTabwire, ROOT, scratch, startProgram } from '../../support/cli.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
await logIn(tab.surface, rig.site);
const profile = rig.site.route(
  '/profile',
  `<title>Profile</title><h1>Profile</h1><label>Email <input></label><button onclick="this.after('Saved')">Save</button>
  <table><tr><th>Order<tr><td>1041</table><script>fetch('/api/me').then((r) => r.text()).then(console.log)</script>`,
);
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

/** A page's examples as one script. Those that begin with npm install Tabwire, and have tests of their own. */
function scriptOf(page) {
  return [...read(page).matchAll(/^```(sh|js)\n([\s\S]*?)^```/gm)]
    .filter(([, , code]) => !code.startsWith('npm '))
    .map(([, kind, code]) => (kind === 'sh' ? code : `node --input-type=module <<'EXAMPLE'\n${code}EXAMPLE\n`))
    .join('');
}

test.each(pages.filter(scriptOf))('the examples of %s run', async (page) => {
  await tab.out('goto', profile);
  const cwd = scratch();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/tabwire'));
  symlinkSync(join(ROOT, 'node_modules/playwright-core'), join(cwd, 'node_modules/playwright-core'));
  writeFileSync(join(cwd, 'examples.sh'), `set -eo pipefail\ntrap 'jobs -p | xargs -r kill' EXIT\n${scriptOf(page)}`);
  const { code, stderr } = await startProgram('bash', ['examples.sh'], {
    cwd,
    env: { ...rig.cli.env, PATH: pathWithTabwire(), no_proxy: '*' },
  }).done;
  expect(code, stderr).toBe(0);
});

test("every command's own examples parse", async () => {
  for (const spec of JSON.parse(read('dist/catalogue/index.json'))) {
    for (const example of spec.examples) {
      const name = [spec.name, ...spec.aliases]
        .filter((it) => `${example} `.startsWith(`${it} `))
        .sort((a, b) => b.length - a.length)[0];
      expect(name, example).toBeDefined();
      const { input } = await parseArguments(spec, shellWords(example.slice(name.length).replace(/ < .*/, '')), {
        isWatcher: (id) => id === 'app',
      });
      expect(
        spec.fields.filter(({ key, required }) => required && !(key in input)),
        example,
      ).toEqual([]);
    }
  }
});

test('links between the pages lead somewhere', () => {
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]+)(#[\w-]+)?\)/g)].map(([, path]) => join(ROOT, dirname(page), path)),
  );
  expect([links.length > 20, links.filter((path) => !existsSync(path))]).toEqual([true, []]);
});

test("the store's zip has the extension, without the pinned key", () => {
  const files = unzipSync(storeZip());
  const manifest = JSON.parse(Buffer.from(files['manifest.json']));
  expect([manifest.key, manifest.background.service_worker in files, manifest.action.default_popup in files]).toEqual([
    undefined,
    true,
    true,
  ]);
});
