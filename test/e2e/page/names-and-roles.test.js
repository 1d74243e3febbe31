import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundledCode } from '../../site/bundle.js';
import { galleryPage, LIBRARIES } from '../../site/gallery.js';
import { ROOT } from '../../support/cli.js';
import { generatedMarkup } from '../../support/markup.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const source = (file) => JSON.stringify(join(ROOT, 'native-host/injected/dom', file));
const OURS =
  await bundledCode(`import { nameOf } from ${source('names.ts')}; import { roleOf } from ${source('roles.ts')};
  window.describeAll = () => [...document.body.querySelectorAll('*')].map((it) => [roleOf(it), nameOf(it), it.outerHTML.slice(0, 400)])`);

/** Chrome's words for the same role. It has several for what has none. */
const SAME_ROLE = { image: 'img', Iframe: 'iframe', DisclosureTriangle: 'button', MathMLMath: 'math' };
const roleFrom = (role) => SAME_ROLE[role] ?? (/^[A-Z]/.test(role) ? 'generic' : role);
const squeeze = (text) => text.replace(/\s+/g, ' ').trim();

/** Every element that Chrome's tree has, with the role and the name that each side gives it. */
async function compare() {
  const send = (method, params) => tab.surface.cdp.send(method, params, tab.surface.sessionId);
  await tab.page(`${OURS};0`);
  const serializationOptions = { serialization: 'deep', maxDepth: 1 };
  const { result } = await send('Runtime.evaluate', {
    expression: '[...document.body.querySelectorAll("*")]',
    serializationOptions,
  });
  const [ours, { nodes }] = [await tab.page('describeAll()'), await send('Accessibility.getFullAXTree', {})];
  const chrome = new Map(nodes.filter(({ ignored }) => !ignored).map((node) => [node.backendDOMNodeId, node]));
  return result.deepSerializedValue.value.flatMap(({ value }, at) => {
    const node = chrome.get(value.backendNodeId);
    const theirs = node && [roleFrom(node.role.value), squeeze(node.name?.value ?? '')];
    // Both have plenty of these, which would only flatter the share.
    return !node || (theirs[0] === 'generic' && ours[at][0] === 'generic')
      ? []
      : { theirs, ours: ours[at].slice(0, 2), html: ours[at][2] };
  });
}

function expectAgreement(all, atLeast) {
  const differing = all.filter(({ ours, theirs }) => String(ours) !== String(theirs));
  const share = 1 - differing.length / all.length;
  if (process.env.SHOW_DIFFERENCES)
    console.log(`${share} of ${all.length}\n${differing.map((it) => JSON.stringify(it)).join('\n')}`);
  expect(all.length).toBeGreaterThan(atLeast);
  expect(share, JSON.stringify(differing.slice(0, 10), null, 1)).toBeGreaterThanOrEqual(0.98);
}

test("98% of roles and names agree with Chrome's on the gallery", async () => {
  const all = [];
  for (const name of LIBRARIES) {
    await tab.out('goto', await galleryPage(rig.site, name));
    await tab.out('wait', '--stable');
    all.push(...(await compare()));
  }
  expectAgreement(all, 300);
}, 180_000);

test.each([1, 2, 3])('and on generated markup, seed %i', async (seed) => {
  await tab.show(generatedMarkup(seed, 400));
  expectAgreement(await compare(), 1000);
});

test.each([
  ['<input type=image title="Search the shop" src="data:,">', 'button "Search the shop"'],
  [
    '<label><input type=checkbox> Keep <span role=slider aria-label=n aria-valuenow=7></span> copies</label>',
    'checkbox "Keep 7 copies"',
  ],
  [
    '<label><input type=radio> Each <span role=listbox><i role=option aria-selected=true>day</i><i role=option>week</i></span></label>',
    'radio "Each day"',
  ],
  ['<button aria-labelledby=t></button><p id=t style="visibility:hidden">Delete <b>all</b></p>', 'button "Delete all"'],
  ['<a href=#><img role=none title=spacer.gif> Home</a>', 'link "Home"'],
  ['<button title=Cut>\uf0c4</button>', 'button "Cut"'],
])('%s is %s', async (html, shown) => {
  await tab.show(html);
  expect(await tab.out('snapshot')).toContain(`\n${shown} e`);
});

test('a locator finds the roles that HTML implies', async () => {
  await tab.show(
    '<table role=grid><tr><th>a<td>b</table><dl><dt>c</dl><del>d</del><time>e</time><h2 role=none aria-label=f>f</h2>',
  );
  for (const role of ['rowheader', 'gridcell', 'term', 'deletion', 'time', 'heading'])
    expect([role, await tab.out('count', '--role', role)]).toEqual([role, '1']);
});
