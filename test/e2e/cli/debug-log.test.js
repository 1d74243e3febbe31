import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { errorsPage } from '../../../.tooling/reference.ts';
import { stackTraceOf } from '../../../native-host/shared/home/stack-trace.ts';
import { ROOT, startProgram } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const debugging = tab.with({ TABWIRE_DEBUG: '1' });
const FORM = '<label>Password <input type=password></label><button>Save</button>';

test("TABWIRE_DEBUG prints a command's CDP calls with their times, to stderr only", async () => {
  await tab.show(FORM);
  const [on, off] = [await debugging.run('click', '--text', 'Save'), await tab.run('click', '--text', 'Save')];
  expect(on.stderr).toMatch(/▶ Input\.dispatchMouseEvent .*mousePressed/);
  expect(on.stderr).toMatch(/◀ Input\.dispatchMouseEvent \d+\.\dms/);
  expect(on.stdout).toBe(off.stdout);
  expect(off.stderr).toBe('');
});

test.each([
  [['fill', '--label', 'Password', '--value', 'hunter2'], 'Input.insertText'],
  [['eval', 'void "hunter2"'], 'Runtime.evaluate'],
  [['goto', '/?access_token=hunter2'], 'Page.navigate'],
  [['auth', 'cookies', 'set', 'sid', 'hunter2'], 'Network.setCookie'],
])('the debug log of %j shows no secret', async (words, method) => {
  await tab.show(FORM);
  const { stderr } = await debugging.run(...words);
  expect(stderr).toContain(`▶ ${method}`);
  expect(stderr).not.toContain('hunter2');
});

test('a stack trace of the built program names the TypeScript source', async () => {
  // The test runner formats stacks with its own maps, so the frames are taken from V8 in a process without it.
  const script = `require(${JSON.stringify(join(ROOT, 'dist/client.cjs'))}).connect({ home: ${JSON.stringify(rig.home)} })
    .then((client) => client.call('no such command')).catch(({ stack }) => console.log(stack))`;
  const { stdout: stack } = await startProgram(process.execPath, ['-e', script]).done;
  expect(stack).toContain('.cjs:');
  const [, file, line] = /\((.+\.ts):(\d+):\d+\)/.exec(stackTraceOf(Object.assign(new Error(), { stack })));
  expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toContain('new TabwireError');
});

test('the list of error codes in the docs is current', () => {
  expect(readFileSync(join(ROOT, 'docs/errors.md'), 'utf8')).toBe(errorsPage());
});
