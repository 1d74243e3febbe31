import { expect, onTestFinished, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const navigateFromElsewhere = (url) => tab.surface.cdp.send('Page.navigate', { url }, tab.surface.sessionId);

/** An address that answers only when the test says so. `script` stops a page until then. */
function held(path) {
  const gate = { script: `const held = new XMLHttpRequest(); held.open('GET', '${path}', false); held.send()` };
  const answer = new Promise((resolve) => Object.assign(gate, { release: resolve }));
  gate.asked = new Promise((resolve) =>
    site.route(path, () => {
      resolve();
      return answer;
    }),
  );
  return gate;
}

test('input that a navigation from elsewhere overtakes is no success', async () => {
  const input = held('/held-input');
  await tab.show(`<input onbeforeinput="${input.script}; return false">`);
  const filling = tab.run('fill', '--selector', 'input', 'lost', '--json');
  await input.asked;
  const leaving = navigateFromElsewhere(site.page('', { host: 'other' }));
  const { stdout } = await filling.finally(() => input.release('done'));
  await leaving;
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, error: { code: 'not_delivered' } });
});

test('no input is sent to a page that a navigation has begun to leave', async () => {
  const [focus, next] = [held('/held-focus'), held('/held-page')];
  await tab.show(`<input onfocus="${focus.script}">`);
  const filling = tab.error('fill', '--selector', 'input', 'unsent', '--timeout', '2s');
  await focus.asked;
  const leaving = navigateFromElsewhere(site.url('/held-page', 'other'));
  await next.asked;
  focus.release('done');
  await filling;
  // An empty answer ends the navigation and keeps the page.
  next.release({ status: 204 });
  await leaving;
  expect(await tab.page('document.querySelector("input").value')).toBe('');
});

test('a page that Chrome passes no input to is told from a stuck one', async () => {
  await tab.show('<button>Go</button>');
  // Chrome falls into this state only by a race.
  await rig.stage.inWorker(`{
    const send = (globalThis.realSend = chrome.debugger.sendCommand);
    chrome.debugger.sendCommand = (...args) => args[1].startsWith('Input.') ? new Promise(() => {}) : send(...args);
  }`);
  onTestFinished(() => rig.stage.inWorker('void (chrome.debugger.sendCommand = realSend)'));
  expect(await tab.error('click', '--text', 'Go', '--timeout', '4s')).toMatchObject({
    code: 'timeout',
    message: expect.stringContaining('Chrome passes no input'),
    hint: expect.stringContaining(`tabwire reload ${tab.id}`),
  });
});

test('a press at a point that Chrome drops is no success, and leaves no button down', async () => {
  await tab.show('<button onmousedown="textContent = 1">Go</button>');
  await tab.out('mouse', 'move', 'Go');
  // Chrome drops input only by a race with a navigation.
  await rig.stage.inWorker(`{
    const send = (globalThis.realSend = chrome.debugger.sendCommand);
    chrome.debugger.sendCommand = async (...args) => args[1] === 'Input.dispatchMouseEvent' ? {} : send(...args);
  }`);
  const restore = () => rig.stage.inWorker('void (chrome.debugger.sendCommand = realSend)');
  onTestFinished(restore);
  for (const line of ['mouse down', 'click --pos 15,15'])
    expect((await tab.error(...line.split(' '))).code).toBe('not_delivered');
  await restore();
  await tab.out('click', '--pos', '15,15');
  expect(await tab.out('text')).toBe('1');
});
