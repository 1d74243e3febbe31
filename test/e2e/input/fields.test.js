import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bundledScript } from '../../site/bundle.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const LINES = 'première 漢字 😀\n  (second) "line"\nthird';

test('fill works on every input type', async () => {
  const values = {
    ...{
      text: '漢字 😀',
      password: 'hunter2',
      email: 'a@b.c',
      search: 'q',
      tel: '+1 2',
      url: 'http://a/',
      number: '-1.5',
    },
    ...{
      date: '2026-02-28',
      time: '13:45',
      'datetime-local': '2026-02-28T13:45',
      month: '2026-02',
      week: '2026-W09',
      color: '#ff8800',
      range: '30',
    },
  };
  await tab.show(`<body oninput="(window.told ??= new Set()).add(event.target.name)">${Object.keys(values)
    .map((type) => `<input type="${type}" name="${type}" value="1">`)
    .join('')}
    <input type="checkbox" name="box"><select name="pick"><option>a<option>b</select><textarea name="area">old</textarea>`);
  for (const [name, value] of Object.entries(values))
    expect(await tab.out('fill', '--name', name, '--', value)).not.toContain('hunter2');
  await tab.out('fill', '--name', 'box', 'true');
  await tab.out('fill', '--name', 'pick', 'b');
  await tab.out('fill', '--name', 'area', '--value-stdin', { input: `${LINES}\n` });
  const held = await tab.page(
    'Object.fromEntries([...document.querySelectorAll("[name]")].map((it) => [it.name, it.value]))',
  );
  expect(held).toEqual({ ...values, box: 'on', pick: 'b', area: LINES });
  expect(await tab.page('told.size')).toBe(17);
  writeFileSync(tab.path('value.txt'), '\uFEFFfrom a file\r\n');
  await tab.out('fill', '--name', 'text', '--value-file', 'value.txt');
  await tab.out('keydown', '--name', 'text', '--key', 'Backspace');
  expect(await tab.out('value', '--name', 'text')).toBe('from a fil');
  await tab.out('fill', '--name', 'text', '');
  expect(await tab.json('value', '--name', 'text')).toMatchObject({ value: '' });
  expect(await tab.out('value', '--name', 'password')).toBe('***');
});

test('a value that the field will not take is an error, and the field is untouched', async () => {
  await tab.show(`<input type="number" value="1"><input type="date" value="2020-01-01"><input type="range" value="5" max="10"><input maxlength="2" value="ab">
    <input type="color" value="#010203"><input value="x" readonly><input id="undo" oninput="value = 'no'"><input id="mask" oninput="value = value.replace(/(..)(..)/, '$1-$2')"><p>Text</p>`);
  const before = await tab.out('forms');
  for (const [nth, value] of ['abc', '2026-02-30', '11', 'abc', 'red'].entries())
    expect((await tab.error('fill', '--selector', 'input', '--nth', nth, value)).code).toBe('value_refused');
  expect((await tab.error('fill', '--selector', '[readonly]', 'y', '--timeout', '500ms')).message).toContain(
    'is read-only',
  );
  expect((await tab.error('fill', '--selector', 'p', 'y')).code).toBe('wrong_element');
  expect(await tab.out('forms')).toBe(before);
  expect((await tab.error('fill', '--selector', '#undo', 'yes')).message).toContain('holds "no" after being filled');
  expect(await tab.run('fill', '--selector', '#mask', '1234')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('"12-34"'),
  });
});

test('text never goes to a field that steals the focus', async () => {
  await tab.show('<input id="pw" type="password" onfocus="chat.focus()"><input id="chat">');
  expect((await tab.error('fill', '--selector', '#pw', 'hunter2')).code).toBe('not_focusable');
  expect(await tab.page('chat.value')).toBe('');
});

test('React, CodeMirror, Quill and ProseMirror hold the text in their own models', async () => {
  const script = await bundledScript(
    site,
    `
    import { createElement, useState } from 'react'; import { createRoot } from 'react-dom/client';
    import { EditorView, basicSetup } from 'codemirror'; import Quill from 'quill';
    import { EditorView as Prose } from 'prosemirror-view'; import { EditorState } from 'prosemirror-state'; import { schema } from 'prosemirror-schema-basic';
    const at = (id) => document.getElementById(id);
    window.state = {};
    function Field({ tag = 'input', name, type }) {
      const [value, set] = useState('');
      state[name] = value;
      return createElement(tag, { name, type, value, onChange: (event) => set(event.target.value) });
    }
    createRoot(at('react')).render([{ name: 'one' }, { name: 'many', tag: 'textarea' }, { name: 'day', type: 'date' }].map((props) => createElement(Field, { key: props.name, ...props })));
    const code = new EditorView({ doc: 'old line\\n'.repeat(3000), extensions: [basicSetup, EditorView.theme({ '&': { height: '100px' } })], parent: at('code') });
    const quill = new Quill(at('quill')); quill.setText('old');
    const prose = new Prose(at('prose'), { state: EditorState.create({ schema, doc: schema.node('doc', null, [schema.node('paragraph', null, [schema.text('old')])]) }) });
    window.models = () => ({ code: code.state.doc.toString(), quill: quill.getText().slice(0, -1), plain: at('plain').innerText,
      prose: prose.state.doc.textBetween(0, prose.state.doc.content.size, '\\n', '\\n') });`,
  );
  await tab.show(
    `<style>.ql-editor, .ProseMirror, #plain { white-space: pre-wrap }</style><div id="react"></div><div id="code"></div><div id="quill"></div><div id="prose"></div><div id="plain" contenteditable>old</div>${script}`,
  );
  for (const [name, value] of [
    ['one', '漢字 😀'],
    ['many', LINES],
    ['day', '2026-12-31'],
  ])
    await tab.out('fill', '--name', name, value);
  expect(await tab.page('state')).toEqual({ one: '漢字 😀', many: LINES, day: '2026-12-31' });
  const editors = ['code', 'quill', 'prose', 'plain'];
  for (const id of editors) await tab.out('fill', '--selector', `#${id}`, LINES);
  expect(await tab.page('models()')).toEqual(Object.fromEntries(editors.map((id) => [id, LINES])));
});

test('type, keydown and focus', async () => {
  await tab.show('<input id="a" value="ab" onkeydown="(window.keys ??= []).push(event.code)"><input id="b">');
  expect((await tab.error('type', 'lost')).message).toBe('no field has the focus');
  await tab.out('type', '--selector', '#a', 'C 1é😀');
  expect(await tab.page('[a.value, keys.slice(0, 3)]')).toEqual(['abC 1é😀', ['ShiftLeft', 'KeyC', 'Space']]);
  await tab.out('keydown', '--key', 'ControlOrMeta+a');
  await tab.out('keydown', '--key', 'x', '--modifiers', 'shift');
  await tab.out('keydown', '--key', 'Tab');
  await tab.out('type', 'next');
  await tab.out('dom', 'focus', '--selector', '#a');
  expect([await tab.out('value'), await tab.page('b.value')]).toEqual(['X', 'next']);
  expect((await tab.error('keydown', '--key', 'Entr')).hint).toContain('Enter');
});

test('fill and type reach a cross-origin frame', async () => {
  await tab.show(
    `<input id="own" autofocus><iframe src="${site.page('<input aria-label="Card">', { host: 'pay' })}"></iframe>`,
  );
  await tab.out('fill', '--label', 'Card', '4242');
  await tab.out('type', '--label', 'Card', '11');
  expect([await tab.out('value', '--label', 'Card'), await tab.page('own.value')]).toEqual(['424211', '']);
});

test('check, uncheck, select and submit', async () => {
  await tab.show(`<form action="/account"><label><input type="checkbox" name="c" style="display:none">Styled</label><input type="checkbox" id="stuck" onclick="return false">
    <input type="radio" name="r" value="1"><select name="s" multiple><option value="1">One<option value="2">Two<option value="3">Three</select>
    <input name="q" required aria-label="Query"><button name="via" value="button">Go</button></form>`);
  for (const command of ['check', 'check', 'uncheck', 'check']) await tab.out(command, '--name', 'c');
  await tab.out('check', '--name', 'r');
  expect((await tab.error('uncheck', '--name', 'r')).message).toContain('cannot be unchecked');
  expect((await tab.error('check', '--selector', '#stuck')).message).toContain('still unchecked');
  expect((await tab.error('select', '--name', 's', 'Four', '--timeout', '500ms')).hint).toBe(
    'it has "One", "Two", "Three"',
  );
  await tab.out('select', '--name', 's', 'One', '3');
  expect((await tab.error('submit', '--selector', 'form')).message).toContain('textbox "Query" is not valid');
  await tab.out('locate', 'label', 'Query', '--action', 'fill', '--value', 'tea');
  expect((await tab.json('submit', '--name', 'q')).navigation.url).toBe(
    site.url('/account?c=on&r=1&s=1&s=3&q=tea&via=button'),
  );
});

test('a label is followed within its own tree, and as it is now', async () => {
  await tab.show(`<label for="a">Town</label><input id="a"><input id="b"><p></p>
    <script>document.querySelector('p').attachShadow({ mode: 'open' }).innerHTML = '<label for="a">Street</label><input id="a">'</script>`);
  await tab.out('fill', '--label', 'Street', 'High');
  await tab.out('fill', '--label', 'Town', 'Bath');
  await tab.page('document.querySelector("label").htmlFor = "b"');
  await tab.out('fill', '--label', 'Town', 'York');
  expect(await tab.page('[a.value, b.value, document.querySelector("p").shadowRoot.lastChild.value]')).toEqual([
    'Bath',
    'York',
    'High',
  ]);
});
