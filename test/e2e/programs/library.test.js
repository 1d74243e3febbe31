import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { workingProfilePage } from '../../site/profile-app.js';
import { builtLibrary, hasProgram, makeCli, pathWithTabwire, ROOT, scratch, startProgram } from '../../support/cli.js';
import { installedPackage } from '../../support/installed-package.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const { connect, startWatcher, TabwireError } = builtLibrary();
const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
await logIn(tab.surface, site);
const client = await connect({ home: rig.home });
afterAll(() => client.close());

describe('the Node client', () => {
  test('has a method for each command, errors with codes, and cancellation', async () => {
    expect(await client.text({ selector: 'h1' })).toMatchObject({ ok: true, text: 'Hello, Ada' });
    expect((await client.eval({ js: 'args.a', arg: { a: 'b=c' } })).result).toBe('b=c');
    expect((await client.authCookies()).cookies[0].value).toBe('***');
    expect(await client.exists({ text: 'Nope' })).toMatchObject({ ok: false, error: { code: 'check_failed' } });
    const error = await client
      .watcher('nope')
      .title()
      .catch((thrown) => thrown);
    expect([error instanceof TabwireError, error.code]).toEqual([true, 'unknown_watcher']);
    const controller = new AbortController();
    const waiting = client.eval('new Promise(() => {})', { signal: controller.signal });
    expect((await client.call('list')).watchers).toHaveLength(1);
    controller.abort();
    await expect(waiting).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('iterates over logs and requests', async () => {
    const [logs, requests] = [
      client.logsTail({ match: '^n', since: '1m' }),
      client.netTail({ grep: 'api/me', since: '1m', limit: 1 }),
    ];
    await client.eval('for (let n = 0; n < 2500; n++) console.log("n" + n); await (await fetch("/api/me")).text()');
    const seen = [];
    for await (const { text } of logs) if (seen.push(text) === 2500) break;
    expect(seen).toEqual(Array.from({ length: 2500 }, (_, n) => `n${n}`));
    expect([(await requests.next()).value.status, (await requests.next()).done]).toEqual([200, true]);
  });

  test('is typed, and imports by name, from an installed package', async () => {
    const { project } = await installedPackage();
    writeFileSync(
      join(project, 'use.ts'),
      `import { connect } from 'tabwire';
      import type { Plugin } from 'tabwire/plugin';
      const tabwire = await connect();
      const title: string = (await tabwire.title()).title;
      for await (const entry of tabwire.logsTail({ levels: 'error' })) entry.level satisfies string;
      // @ts-expect-error: there is no such button
      await tabwire.click({ button: 'fourth' });
      // @ts-expect-error: a count is a number
      const count: string = (await tabwire.count({ selector: 'a' })).count;
      export default { apiVersion: 1, name: title + count, register: ({ program }) => void program.command('x') } satisfies Plugin;`,
    );
    const tsc = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'use.ts',
    ];
    expect(await startProgram(process.execPath, tsc, { cwd: project }).done).toMatchObject({ code: 0, stdout: '' });
    const script = "import { connect } from 'tabwire'; console.log((await (await connect()).title()).title)";
    const { stdout } = await startProgram(process.execPath, ['--input-type=module', '-e', script], {
      cwd: project,
      env: tab.env,
    }).done;
    expect(stdout).toBe('Account\n');
  });

  test('startWatcher embeds a watcher with events', async () => {
    const cli = makeCli({ ...rig.cli.env, TABWIRE_HOME: scratch() });
    const { port } = await cli.json(
      'chrome',
      'start',
      '--headless',
      '--detach',
      '--port',
      0,
      '--url',
      site.url('/account'),
    );
    try {
      const watcher = await startWatcher({
        id: 'inside',
        home: cli.env.TABWIRE_HOME,
        match: { url: '/account' },
        chrome: { port },
        artifacts: cli.path('logs'),
      });
      const events = [];
      for (const name of ['attach', 'request', 'detach'])
        watcher.on(name, (event) => events.push(`${name} ${event.url ?? ''}`));
      expect((await watcher.client.fetch('/api/me')).status).toBe(401);
      expect(await cli.out('title', 'inside')).toBe('Signed out');
      await watcher.close();
      await expect
        .poll(() => events)
        .toEqual(
          expect.arrayContaining([`attach ${site.url('/account')}`, `request ${site.url('/api/me')}`, 'detach ']),
        );
      expect((await cli.json('list')).watchers).toEqual([]);
    } finally {
      await cli.run('chrome', 'stop');
    }
  });
});

describe('batch', () => {
  const input = `# a comment\neval "'a b' + \\"c\\""\n\nexists --selector #none\ntitle\n`;

  test('stops at the first failure, unless told to go on', async () => {
    expect(await tab.run('batch', { input })).toMatchObject({ code: 1, stdout: 'a bc\nfalse\n' });
    const { code, stdout } = await tab.run('batch', '--keep-going', '--json', { input: `eval 'open\n${input}` });
    expect([
      code,
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).ok),
    ]).toEqual([2, [false, true, false, true]]);
  });

  test('answers as it goes', async () => {
    const batch = tab.start('batch', { input: null });
    batch.child.stdin.write('title\n');
    await expect.poll(() => batch.stdout).toBe('Account\n');
    batch.child.stdin.end();
    expect((await batch.done).code).toBe(0);
  });
});

test('plugins add commands; a broken one is a warning; built-in commands load none', async () => {
  const cli = makeCli(tab.env);
  mkdirSync(cli.path('.tabwire'));
  writeFileSync(cli.path('.tabwire/config.json'), JSON.stringify({ plugins: ['./shout.mjs', './broken.mjs'] }));
  writeFileSync(cli.path('.tabwire/broken.mjs'), 'console.error("plugin code ran"); throw new Error("oops")');
  writeFileSync(
    cli.path('.tabwire/shout.mjs'),
    `export default { apiVersion: 1, name: 'shout', register({ program, client }) {
    program.command('shout <end>').action(async (end) => console.log((await client.title()).title.toUpperCase() + end)) } }`,
  );
  expect(await cli.run('shout', '!')).toMatchObject({
    code: 0,
    stdout: 'ACCOUNT!\n',
    stderr: expect.stringContaining('./broken.mjs is left out: oops'),
  });
  for (const line of ['title', '--help', 'extension nonsense'])
    expect((await cli.run(...line.split(' '))).stderr).not.toContain('plugin');
  expect(await tab.out('shout', '?', { env: { TABWIRE_PLUGINS: cli.path('.tabwire/shout.mjs') } })).toBe('ACCOUNT?');
});

const inShell = (shell, script) =>
  startProgram(shell, ['-c', script], {
    cwd: tab.cwd,
    env: { ...tab.env, HOME: scratch(), PATH: pathWithTabwire() },
  }).done;

test('completion offers commands, flags and watcher ids in bash', async () => {
  const bash = (...words) =>
    inShell(
      'bash',
      `source <(tabwire completion bash); COMP_WORDS=(tabwire ${words.join(' ')}); COMP_CWORD=${words.length}; _tabwire; echo "\${COMPREPLY[@]}"`,
    );
  expect([
    (await bash('net', 'mo')).stdout,
    (await bash('logs', '--le')).stdout,
    (await bash('snapshot', "''")).stdout,
  ]).toEqual(['mock\n', '--levels\n', 'extension\n']);
});

test.runIf(hasProgram('fish'))('completion works in fish', async () => {
  expect((await inShell('fish', 'tabwire completion fish | source; complete -C "tabwire title ext"')).stdout).toBe(
    'extension\n',
  );
});

test.runIf(hasProgram('zsh'))('completion works in zsh', async () => {
  const zsh =
    'compdef() {}; compadd() { print -- $@[2,-1] }; eval "$(tabwire completion zsh)"; words=(tabwire click --button m); CURRENT=4; _tabwire';
  expect((await inShell('zsh', zsh)).stdout).toBe('middle\n');
});

test("the skill's examples run", async () => {
  onTestFinished(() => tab.out('goto', site.url('/account')));
  await tab.out('goto', workingProfilePage(site));
  const examples = [...readFileSync(await tab.out('skill', 'install'), 'utf8').matchAll(/```sh\n([^`]+)```/g)]
    .map(([, block]) => block)
    .join('');
  expect(await inShell('sh', `set -e\n${examples}`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('passed'),
  });
});
