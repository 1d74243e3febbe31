import { beforeEach, describe, expect, test } from 'vitest';
import { galleryTab } from '../../support/gallery.js';

const tab = await galleryTab();
const lines = (count, word) => Array.from({ length: count }, (_, at) => `${word} ${at}`).join('\n');
const CODE = 'if (a) {\n  say("é😀");\n\n}\n';

describe.each([
  ['monaco', '', 'Editor content', 'app.getValue()'],
  ['monaco', '?textarea', 'Editor content', 'app.getValue()'],
  ['codemirror5', '', 'Code', 'app.getValue()'],
  ['codemirror6', '', 'Code', 'app.state.doc.toString()'],
])('%s%s', (name, query, label, document) => {
  beforeEach(() => tab.open(name, `textbox "${label}"`, query));

  test('read it all, or hear that it is a part', async () => {
    expect(await tab.snapshot()).toContain('[partly drawn] = "line 0\\nline 1\\n');
    const { stdout, stderr } = await tab.run('value', '--label', label);
    if (name === 'monaco')
      expect([stdout.slice(0, 13), stderr]).toEqual(['line 0\nline 1', expect.stringContaining('only a part')]);
    else expect([stdout, stderr]).toEqual([`${lines(500, 'line')}\n`, '']);
  });

  test('replace the document', async () => {
    for (const text of [CODE, lines(300, 'row'), '']) {
      await tab.out('fill', '--label', label, text);
      await tab.state(document).toBe(text);
    }
  });

  test('paste at the cursor', async () => {
    await tab.out('fill', label, 'one');
    await tab.out('paste', `text=${label}`, ' two\nthree');
    await tab.state(document).toBe('one two\nthree');
  });

  test('type, and press keys', async () => {
    await tab.out('fill', '--label', label, 'one');
    await tab.out('type', '--label', label, ' Two');
    await tab.out('keydown', 'Backspace');
    await tab.state(document).toBe('one Tw');
  });
});

test('the wheel scrolls Monaco, which scroll cannot', async () => {
  await tab.open('monaco', 'line 1');
  expect((await tab.error('scroll', '--label', 'Editor content', '--by', '0,300')).hint).toContain('wheel');
  expect((await tab.json('wheel', '--label', 'Editor content', '--by', '0,300')).moved).toBe(true);
  await tab.state('app.getScrollTop()').toBeGreaterThan(0);
});

describe('xterm', () => {
  beforeEach(() => tab.open('xterm', 'boot 29'));

  test('read the screen', async () => {
    const { stdout, stderr } = await tab.run('value', '--label', 'Terminal input');
    expect([stdout.split('\n').slice(-3), stderr]).toEqual([
      ['boot 29', '$', ''],
      expect.stringContaining('only a part'),
    ]);
  });

  test('run a command, and interrupt it', async () => {
    await tab.out('type', '--label', 'Terminal input', 'ls -A\n');
    await tab.out('keydown', 'Control+c');
    await tab.state('app.received').toBe('ls -A\r\x03');
  });

  test('paste a command', async () => {
    await tab.out('paste', 'text=Terminal input', 'ls -A');
    await tab.state('app.received').toBe('ls -A');
  });

  test('fill sends nothing, and the wheel scrolls back', async () => {
    expect((await tab.error('fill', '--label', 'Terminal input', 'ls')).hint).toContain('type');
    await tab.out('wheel', '--label', 'Terminal input', '--by', '0,-300');
    await tab
      .state('[app.received, app.terminal.buffer.active.viewportY < app.terminal.buffer.active.baseY]')
      .toEqual(['', true]);
  });
});
