import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { storeZip } from '../../../.tooling/store-zip.ts';
import { parseArguments } from '../../../cli/terminal/parse.ts';
import { shellWords } from '../../../cli/terminal/shell-words.ts';
import { hasExamples, PAGES, read, runExamples, withoutMeasurements } from '../../docs/examples.js';
import { PICTURE, terminalPicture } from '../../docs/terminal-picture.js';
import { ROOT } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const REFRESH = 'if the change is meant, run `npm run docs:examples`';

test.each(PAGES.filter(hasExamples))('the examples of %s run, and print what the page shows', async (page) => {
  expect(withoutMeasurements(await runExamples(rig, page)), REFRESH).toBe(withoutMeasurements(read(page)));
});

test("the README's picture shows the README's example", () => {
  expect(read(PICTURE), REFRESH).toBe(terminalPicture(read('README.md')));
});

test('each message that Troubleshooting quotes is in the source', () => {
  const sources = ['cli', 'extension', 'native-host']
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.ts'))
    .map(read);
  // The first cell of a row holds messages, in which … stands for the part that varies.
  const messages = [...read('docs/troubleshooting.md').matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) =>
    [...cell.matchAll(/`(.+?)`/g)].map(([, message]) => message),
  );
  const isInSource = (message) => {
    const parts = message.split('…').map((part) => part.replace(/[^\w ]/g, '\\$&'));
    const pattern = new RegExp(parts.join('.*'));
    return sources.some((source) => pattern.test(source));
  };
  expect([messages.length > 20, messages.filter((message) => !isInSource(message))]).toEqual([true, []]);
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

test('links between the pages lead to a file, and to a heading in it', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect([links.length > 20, broken]).toEqual([true, []]);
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
