import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const SHOW = `<input type=password value=hunter2-kept aria-label=Word><button onclick="this.previousSibling.type='text'">Show</button>`;
const inShadow = (html) => `<div><template shadowrootmode=open>${html}</template></div>`;

async function everythingRead() {
  const field = ['--label', 'Word'];
  const commands = [['snapshot'], ['forms'], ['html'], ['value', ...field], ['dom', 'info', ...field]];
  return (await Promise.all(commands.map((command) => tab.out(...command)))).join('\n');
}

test.each([
  ['changes its type', SHOW],
  ['is in a shadow root', inShadow(SHOW)],
  [
    'is in a shadow root that the button is not in',
    `${inShadow('<input type=password value=hunter2-kept aria-label=Word>')}<button onclick="this.previousSibling.shadowRoot.firstChild.type='text'">Show</button>`,
  ],
  [
    'is replaced',
    `<p><input type=password aria-label=Word value=hunter2-kept></p><button onclick="const p=this.previousSibling; p.innerHTML='<input aria-label=Word value='+p.firstChild.value+'>'">Show</button>`,
  ],
  [
    'has a twin',
    `<input type=password id=a value=hunter2-kept><input id=b aria-label=Word hidden><button onclick="b.value=a.value;a.hidden=true;b.hidden=false">Show</button>`,
  ],
])('a password that the person reveals before any command stays masked when it %s', async (_, html) => {
  await tab.show(html);
  await tab.surface.click('Show');
  const read = await everythingRead();
  expect([read.includes('hunter2'), read]).toEqual([false, expect.stringContaining('***')]);
  expect(await tab.out('value', '--label', 'Word', '--show-values')).toContain('hunter2');
});

test('so does one in a frame of this site or another, and in a page that was open before it was attached', async () => {
  const late = `${SHOW}<script>onmessage = ({ source }) => { document.querySelector('input').type = 'text'; source.postMessage(0, '*') }</script>`;
  const frames = [site.page(late), site.page(late, { host: 'pay' })].map((url) => `<iframe src="${url}"></iframe>`);
  await tab.show(frames.join(''));
  await tab.page(
    `new Promise((done) => { let left = 2; onmessage = () => --left || done(); for (const at of [0, 1]) frames[at].postMessage(0, '*') })`,
  );
  expect((await tab.out('snapshot')).match(/"Word".* = .*/g)).toEqual(
    Array(2).fill(expect.stringMatching(/^"Word" e\d+ = "\*\*\*"$/)),
  );
  const other = await rig.attached(site.page(SHOW));
  await other.surface.click('Show');
  expect(await other.out('value', '--label', 'Word')).toBe('***');
  await other.out('watcher', 'stop');
  const again = await rig.attach(other.surface);
  expect(await again.out('value', '--label', 'Word')).toBe('***');
  await other.surface.close();
});

test('marked and named fields are masked, and harmless ones are not', async () => {
  const secret = [
    '<label>API key <input value=@></label>',
    '<input name=pw value=@>',
    '<input id=userPin type=tel value=@>',
    '<input placeholder=OTP value=@>',
    '<input aria-label=CVC value=@>',
    '<span id=l>Access token</span><input aria-labelledby=l value=@>',
    '<label>Private key <textarea>@</textarea></label>',
    '<input autocomplete=one-time-code value=@>',
    '<input style="-webkit-text-security:disc" value=@>',
    '<table><tr><td><input name=api_key value=@></table>',
    '<label><input type=checkbox>Use <input name=pin value=@></label>',
  ];
  const harmless = ['Search', 'Postal code', 'Promo code', 'Project key', 'Passenger', 'Max tokens', 'Token name'];
  await tab.show(
    secret.join('').replaceAll('@', 'hunter2') +
      harmless.map((label, at) => `<label>${label} <input name="${label}" value=plain${at}></label>`).join(''),
  );
  for (const command of ['snapshot', 'forms']) {
    const read = await tab.out(command);
    expect([read.includes('hunter2'), read.match(/plain\d/g).length]).toEqual([false, harmless.length]);
  }
  expect(await tab.out('table')).not.toContain('hunter2');
  expect(await tab.out('html')).not.toContain('value="hunter2');
});

test("a report's picture does not depend on a revealed secret, and the page is put back", async () => {
  const pictureWith = async (value, name = 'api_key') => {
    await tab.show(`<input name=${name} value=${value}>`);
    await tab.out('report', '--out', 'report.html');
    return /data:image\/jpeg[^"]+/.exec(readFileSync(tab.path('report.html'), 'utf8'))[0];
  };
  expect((await pictureWith('first')) === (await pictureWith('SECOND'))).toBe(true);
  await expect.poll(() => tab.page('document.getAnimations().length')).toBe(0);
  expect((await pictureWith('first', 'city')) === (await pictureWith('SECOND', 'city'))).toBe(false);
});
