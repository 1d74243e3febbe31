/** The soak's page, and the commands that it is given. The page keeps its own record of all input in sessionStorage. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/cli.js';

const CHOICES = 40;
const folder = scratch();

/** A key that begins with `#` counts a kind of input. Any other is a value that arrived, and begins with its tab's name. */
export const pageFor = (
  name,
) => `<style>div { display: inline-block; width: 110px; height: 50px; vertical-align: top; user-select: none }</style>
  <script>
    const count = (kind, by = 1) => (sessionStorage['#' + kind] = Number(sessionStorage['#' + kind] ?? 0) + by);
    const got = (value) => (sessionStorage[value] = 1);
    let from;
    addEventListener('keydown', ({ key }) => key === 'F9' && count('key down'));
    addEventListener('keyup', ({ key }) => key === 'F9' && count('key up'));
    addEventListener('mouseup', ({ x }) => {
      if (from !== undefined && x - from > 20) {
        count('drag');
        handle.style.marginTop = handle.style.marginTop ? '' : '20px';
      }
      from = undefined;
    });
  </script>
  <h1>${name}</h1><input aria-label=First oninput="got(value)"><input aria-label=Second oninput="got(value)">
  <button onclick="count('click'); console.log('${name}')">Go</button>
  <textarea aria-label=Notes onpaste="got(event.clipboardData.getData('text')); value = ''"></textarea>
  <select aria-label=Size onchange="count('select')">
    <option>None${Array.from({ length: CHOICES }, (_, n) => `<option value=${CHOICES - n}>${n}`).join('')}
  </select><br>
  <div onwheel="event.preventDefault(); textContent = 'Map ' + count('wheel', event.deltaY)" id=map>Map</div>
  <div id=handle onmousedown="from = event.x">Handle</div>
  <div onmousedown="count('mouse down')" onmouseup="count('mouse up')">Pad</div>
  <div ondragover="event.preventDefault()" ondrop="event.preventDefault(); count('drop'); got(event.dataTransfer.files[0].name)">Inbox</div>`;

export function newTab(name) {
  const file = join(folder, `${name}-file`);
  writeFileSync(file, name);
  return { name, file, values: [], counts: {}, choices: 0, inputs: new Set(), held: Promise.resolve() };
}

function count(tab, kind, by = 1) {
  tab.counts[kind] = (tab.counts[kind] ?? 0) + by;
}

/** Input of several clients meets on one tab, except while one of them holds a key or a button. */
function input(work, { holds = false } = {}) {
  return (run, tab, n) => {
    const turn = holds ? Promise.allSettled([tab.held, ...tab.inputs]) : tab.held;
    const done = turn.then(() => work(run, tab, `${tab.name}-${n}`)).then(() => undefined);
    const over = done.catch(() => {}).then(() => void tab.inputs.delete(over));
    tab.inputs.add(over);
    if (holds) tab.held = over;
    return done;
  };
}

/** Runs a command, and notes what the page must have recorded if it succeeds. */
async function counted(run, tab, command, given, by) {
  const [{ description }] = (await run(command, given)).elements;
  // A button goes down on whatever is under the pointer, and says what. A page that is loading has no pad yet.
  if (command.startsWith('mouse') && !description.includes('Pad'))
    throw Object.assign(new Error(`it reached ${description}`), { code: 'page_changed' });
  count(tab, command, by);
}

async function pressAndRelease(run, tab, device, given) {
  try {
    await counted(run, tab, `${device} down`, given);
  } catch (error) {
    // It may be held all the same.
    await run(`${device} up`, given).catch(() => {});
    throw error;
  }
  await counted(run, tab, `${device} up`, given);
}

/** Each answers with the name that the tab gave, if it gave one. */
export const WORK = [
  async (run) => (await run('eval', { js: 'document.title' })).result,
  async (run) => (await run('text', { selector: 'h1' })).text,
  async (run) => /tab\d+/.exec((await run('snapshot')).snapshot)?.[0],
  async (run) => (await run('logs', { limit: 1 })).entries[0]?.text,
  async (run) => /tab\d+/.exec((await run('net', { grep: 'tab' })).requests[0]?.url)?.[0],
  input((run, tab, value) => run('fill', { label: 'First', value }).then(() => tab.values.push(value))),
  input((run, tab, value) => run('fill', { target: 'Second', value }).then(() => tab.values.push(value))),
  input(async (run, tab, value) => {
    const fields = { First: `${value}-1`, Second: `${value}-2` };
    await run('fill', { fields: JSON.stringify(fields) });
    tab.values.push(...Object.values(fields));
  }),
  input((run, tab, value) => run('paste', { target: 'Notes', value }).then(() => tab.values.push(value))),
  input((run, tab) => counted(run, tab, 'click', { text: 'Go' })),
  input((run, tab) => counted(run, tab, 'click', { target: 'Go' })),
  input((run, tab) => counted(run, tab, 'wheel', { selector: '#map', by: '0,40' }, 40)),
  input((run, tab) => counted(run, tab, 'drag', { target: 'Handle', by: '40,0' })),
  input((run, tab) => counted(run, tab, 'drop', { target: 'Inbox', file: [tab.file] })),
  input((run, tab) =>
    counted(run, tab, 'select', { target: 'Size', value: [String(tab.choices++ % CHOICES)], by: 'label' }),
  ),
  input((run, tab) => pressAndRelease(run, tab, 'key', { key: 'F9' }), { holds: true }),
  input((run, tab) => run('mouse move', { target: 'Pad' }).then(() => pressAndRelease(run, tab, 'mouse', {})), {
    holds: true,
  }),
];

/** Compares what has been reported as done with the page's record. */
export function differences({ name, values, counts }, stored) {
  const short = Object.entries(counts).filter(([kind, done]) => Number(stored[`#${kind}`] ?? 0) < done);
  return {
    falseSuccess: [
      ...values.filter((value) => !(value in stored)),
      ...short.map(([kind, done]) => `${name} had ${stored[`#${kind}`] ?? 0} of ${done} for ${kind}`),
    ],
    wrongTab: Object.keys(stored).filter((key) => !key.startsWith('#') && !key.startsWith(`${name}-`)),
  };
}
