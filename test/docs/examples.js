/**
 * Runs the examples of a page of the manual, in order and in one shell, on a newly attached tab.
 *
 * - In a `console` block, each line that starts with `$ ` is a command, and the lines after it are its output.
 * - A `js` or `yaml` block whose first line is a comment with a file's name is saved as that file.
 * - Any other `sh` or `js` block must succeed. Those that begin with npm install Tabwire, and have tests of their own.
 */
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brokenProfileApp, workingProfilePage } from '../site/profile-app.js';
import { pathWithTabwire, ROOT, scratch, startProgram } from '../support/cli.js';
import { logIn, until } from '../support/rig.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const PAGES_ABOUT_THE_BUG = ['README.md', 'docs/observing.md'];
const BLOCK = /^```(\w+)\n([\s\S]*?)^```/gm;
/** Stands before and after the output of each command of a `console` block. */
const SEPARATOR = '\x1e';

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const commandsOf = (block) => [...block.matchAll(/^\$ (.*)/gm)].map(([, command]) => command);

function scriptOfBlock([, kind, code]) {
  if (kind === 'console') {
    return commandsOf(code)
      .map((command) => `printf '${SEPARATOR}'; { ${command}\n} 2>&1 || true; printf '${SEPARATOR}'\n`)
      .join('');
  }
  const file = /^(?:\/\/|#) ([\w-]+\.(?:mjs|yaml))\n/.exec(code)?.[1];
  if (file) return `cat > ${file} <<'EXAMPLE'\n${code}EXAMPLE\n`;
  if (kind === 'js') return `node --input-type=module <<'EXAMPLE'\n${code}EXAMPLE\n`;
  return kind === 'sh' && !code.startsWith('npm ') ? code : '';
}

const scriptOf = (page) => [...read(page).matchAll(BLOCK)].map(scriptOfBlock).join('');
export const hasExamples = (page) => scriptOf(page) !== '';

async function attachTabFor(rig, page) {
  if (PAGES_ABOUT_THE_BUG.includes(page)) return rig.attached(await brokenProfileApp(rig.site));
  const tab = await rig.attached();
  await logIn(tab.surface, rig.site);
  await tab.out('goto', workingProfilePage(rig.site));
  if (page !== 'docs/security.md') return;
  const popup = await rig.stage.openPopup();
  await popup.click('Read-only');
  await until('the tab to be read-only', async () => (await tab.out('list')).includes('read-only'));
  await popup.close();
}

/** Returns the page with the real output under each command. Only the port and the scratch folders are renamed. */
export async function runExamples(rig, page) {
  const cwd = realpathSync(scratch());
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/tabwire'));
  symlinkSync(join(ROOT, 'node_modules/playwright-core'), join(cwd, 'node_modules/playwright-core'));
  writeFileSync(join(cwd, 'examples.sh'), `set -eo pipefail\ntrap 'jobs -p | xargs -r kill' EXIT\n${scriptOf(page)}`);
  try {
    await attachTabFor(rig, page);
    const { code, stdout, stderr } = await startProgram('bash', ['examples.sh'], {
      cwd,
      env: { ...rig.cli.env, PATH: pathWithTabwire(), no_proxy: '*' },
    }).done;
    if (code !== 0) throw new Error(`an example of ${page} exited with ${code}\n${stderr}`);
    const outputs = stdout
      .replaceAll(`localhost:${rig.site.port}`, 'localhost:3000')
      .replaceAll(cwd, '/home/you/app')
      .replaceAll(rig.home, '/home/you/.tabwire')
      .split(SEPARATOR)
      .filter((_, at) => at % 2 === 1);
    const withOutput = (command) => `$ ${command}\n${outputs.shift()}`.trimEnd();
    return read(page).replace(BLOCK, (block, kind, code) =>
      kind === 'console' ? `\`\`\`console\n${commandsOf(code).map(withOutput).join('\n\n')}\n\`\`\`` : block,
    );
  } finally {
    await rig.reset();
  }
}

/** Blanks what differs between two good runs: times, durations, sizes, versions and the browser's name. */
export function withoutMeasurements(markdown) {
  return markdown
    .replace(/\d{4}-\d\d-\d\d(T[\d:.]+Z?)?|\d\d:\d\d:\d\d\.\d+/g, '<time>')
    .replace(/[\d.]+ ?(ms|s|B|KB|minutes?|hours?|days?)\b|(?<="timeout":)\d+/g, '<amount>')
    .replace(/(Chrom(e|ium)( for Testing)?|Edge|Brave|Vivaldi|Tabwire) \d[\d.]*/g, '<program>')
    .replace(/ +/g, ' ');
}
