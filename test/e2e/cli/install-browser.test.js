// `npm start` and `npm test` on a machine that lacks something. The package managers are fakes that keep a log.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hasChromiumPackage } from '../../../cli/browser/obtain.ts';
import { CLI, ROOT, scratch, startProgram } from '../../support/cli.js';

const QUESTION = 'Go on? [y/N]';
const INSTALL = `'${process.execPath}' '${CLI}' chrome install`;
const pathOf = (program) => execFileSync('sh', ['-c', `command -v ${program}`], { encoding: 'utf8' }).trim();

/** A machine with nothing on its PATH but a shell and the fakes. Those in `working` leave a browser there. */
function bareMachine(working = ['apt-get', 'npx']) {
  const [bin, home] = [scratch(), scratch()];
  const log = join(home, 'calls');
  const fake = (name, body) => writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  for (const name of ['apt-get', 'npx']) {
    const effect = working.includes(name) ? `: > '${bin}/chromium'` : 'exit 1';
    fake(name, `echo "${name} $*" >> '${log}'; echo "${name} is running"; ${effect}`);
  }
  fake('sudo', 'shift; exec "$@"');
  symlinkSync('/bin/sh', join(bin, 'sh'));
  const env = { PATH: bin, HOME: home, SHELL: '/bin/sh', TABWIRE_CHROME: '', XDG_CACHE_HOME: '', CI: '' };
  return {
    home,
    calls: () => (existsSync(log) ? readFileSync(log, 'utf8') : ''),
    run: (line) => startProgram('/bin/sh', ['-c', line], { env }).done,
    onTerminal(line, more) {
      const running = startProgram(pathOf('script'), ['-qec', line, '/dev/null'], {
        input: null,
        env: { ...env, ...more },
        cwd: ROOT,
      });
      onTestFinished(() => running.child.kill());
      return running;
    },
  };
}

async function answer(running, keys) {
  await expect.poll(() => running.stdout).toContain(QUESTION);
  running.child.stdin.write(keys);
  return running.done;
}

// Elsewhere browsers are found outside the PATH, and `script` takes other flags.
describe.runIf(process.platform === 'linux')('installing what is missing', () => {
  const plan = hasChromiumPackage() ? /About to .*apt-get: chromium, fonts-liberation/ : /About to download Chrome/;

  test('without a terminal it says what it installs, and goes on; with a browser it installs nothing', async () => {
    const machine = bareMachine();
    const { code, stdout, stderr } = await machine.run(INSTALL);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^installed .*chromium\n$/)]);
    expect(stderr.slice(0, stderr.indexOf('is running'))).toMatch(plan);
    expect(stderr).not.toContain(QUESTION);
    const calls = machine.calls();
    expect(calls).toMatch(/install .*(chromium fonts-liberation|chrome@stable)/);
    expect(await machine.run(INSTALL)).toMatchObject({ code: 0, stdout: expect.stringMatching(/^using /), stderr: '' });
    expect(machine.calls()).toBe(calls);
  });

  test('where apt fails, the download is announced too', async () => {
    const machine = bareMachine(['npx']);
    const { code, stderr } = await machine.run(INSTALL);
    expect(code).toBe(0);
    expect(stderr).toContain(`into ${machine.home}/.cache/tabwire\nnpx is running`);
  });

  test('on a terminal it waits for a yes', async () => {
    const machine = bareMachine();
    const running = machine.onTerminal(INSTALL);
    await expect.poll(() => running.stdout).toContain(QUESTION);
    expect([running.stdout, machine.calls()]).toEqual([expect.stringMatching(plan), '']);
    expect(await answer(running, 'y\r')).toMatchObject({ code: 0, stdout: expect.stringContaining('installed /') });
  });

  test.each([
    ['no', 'n\r'],
    ['Enter', '\r'],
    ['Ctrl-C', '\x03'],
    ['Ctrl-D', '\x04'],
  ])('%s installs nothing', async (_, keys) => {
    const machine = bareMachine();
    const { code, stdout } = await answer(machine.onTerminal(INSTALL), keys);
    expect([code, machine.calls()]).toEqual([2, '']);
    expect(stdout).toMatch(/nothing was installed[\s\S]*TABWIRE_CHROME/);
  });

  test('a terminal in CI is not asked', async () => {
    const { code, stdout } = await bareMachine().onTerminal(INSTALL, { CI: 'true' }).done;
    expect([code, stdout]).toEqual([0, expect.stringMatching(plan)]);
  });

  test('the test run asks before it installs its own tools', async () => {
    const machine = bareMachine();
    const vitest = `'${process.execPath}' node_modules/vitest/vitest.mjs run --config .tooling/vitest.config.js watcher/host`;
    const { code, stdout } = await answer(machine.onTerminal(vitest), 'n\r');
    expect([code, machine.calls()]).toEqual([1, '']);
    expect(stdout).toMatch(/About to .*apt-get: curl, .*xvfb[\s\S]*nothing was installed/);
  });
});
