// A browser behind an endpoint that says it is on macOS. Blink carries out the editing commands on every platform.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { makeCli, scratch } from '../../support/cli.js';
import { OFFLINE, sharedSite } from '../../support/rig.js';

const site = await sharedSite();
const flags = [OFFLINE, '--user-agent=Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)'];
const cli = makeCli({ TABWIRE_HOME: scratch(), TABWIRE_CHROME_ARGS: JSON.stringify(flags) });

beforeAll(async () => {
  const url = site.page('<textarea id="field"></textarea><p id="editor" contenteditable>old</p>');
  const { cdp } = await cli.json('chrome', 'start', '--headless', '--detach', '--url', url, '--port', 0);
  await cli.out('watcher', 'start', '--cdp', cdp, '--url', url, '--detach');
});
afterAll(async () => {
  await cli.run('watcher', 'stop');
  await cli.out('chrome', 'stop');
});

// Before each, the text is "one two\nthree four| five", where the bar is the caret. Brackets mark a selection.
test.each([
  ['ControlOrMeta+a', '[one two\nthree four five]'],
  ['Control+a', 'one two\n[]three four five'],
  ['Shift+Alt+ArrowLeft', 'one two\nthree [four] five'],
  ['Shift+Meta+ArrowRight', 'one two\nthree four[ five]'],
  ['Meta+ArrowUp', '[]one two\nthree four five'],
  ['Alt+ArrowUp', 'one two\n[]three four five'],
  ['Meta+Backspace', 'one two\n[] five'],
  ['Control+k', 'one two\nthree four[]'],
  ['Backspace', 'one two\nthree fou[] five'],
  ['Alt+Backspace Meta+z Shift+Meta+z', 'one two\nthree [] five'],
])('%s edits as on a Mac', async (chords, expected) => {
  await cli.out('eval', 'field.value = "one two\\nthree four five"; field.focus(); field.setSelectionRange(18, 18)');
  for (const chord of chords.split(' ')) await cli.out('keydown', chord);
  const marked =
    'const { value: v, selectionStart: a, selectionEnd: b } = field; v.slice(0, a) + "[" + v.slice(a, b) + "]" + v.slice(b)';
  expect(await cli.out('eval', `{ ${marked} }`)).toBe(expected);
});

test('ControlOrMeta is Meta in a click, and fill replaces the text of an editor', async () => {
  await cli.out('eval', 'void (editor.onclick = (event) => { window.held = [event.metaKey, event.ctrlKey] })');
  await cli.out('click', '#editor', '--modifiers', 'ControlOrMeta');
  expect(await cli.out('eval', 'held.join()')).toBe('true,false');
  await cli.out('fill', '#editor', 'new');
  expect(await cli.out('eval', 'editor.textContent')).toBe('new');
});
