import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { readRegistry, writeEntry } from '../../../native-host/shared/home/registry.ts';
import { startBareHost } from '../../support/bare-host.js';
import { scratch, startProgram } from '../../support/cli.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const markdown = new MarkdownIt({ html: true });

async function setReadOnly(wanted) {
  const popup = await rig.stage.openPopup();
  await popup.click('Read-only');
  await until('the switch to take effect', async () => Boolean((await rig.watchers())[0].readOnly) === wanted);
  await popup.close();
}

/** What `pick` prints for the element in the page's top left corner. */
async function picked(name) {
  const pick = tab.start('pick');
  await expect.poll(() => pick.stderr).toContain('click an element');
  await tab.surface.cdp.send('Input.dispatchMouseEvent', { type: 'mouseMoved', x: 20, y: 18 }, tab.surface.sessionId);
  await tab.surface.click(name);
  return (await pick.done).stdout;
}

test('logs, requests, reports and HAR files lose their secrets and keep the rest', async () => {
  const query = '?key=PROJ-12&code=US';
  site.route('/usage', { json: { error: { code: 'NOT_FOUND' }, total_tokens: 1532, access_token: 'FAKE0' } });
  await tab.out('goto', site.page(`<a href="/b${query}">/b${query}</a>`) + query);
  await tab.page(`(async () => {
    const fake = (n) => 'FAKE' + n, body = new FormData();
    for (const line of ['password: ', 'Authorization: Basic ', 'Cookie: a=']) console.error(line + fake(1));
    console.error({ name: 'password', value: fake(2) });
    body.set('secret', fake(3) + '\\n' + fake(4));
    for (const sent of [body, JSON.stringify({ name: 'password', value: fake(5) })])
      await (await fetch('/usage', { method: 'POST', body: sent })).text();
  })()`);
  const [har, report] = ['a.har', 'a.html'].map((name) => join(scratch(), name));
  await tab.out('net', 'export', '--out', har);
  await tab.out('report', '--out', report);
  const [logs, request] = [await tab.out('logs'), await tab.out('net', 'inspect', '/usage')];
  for (const text of [logs, request, readFileSync(har, 'utf8'), readFileSync(report, 'utf8')]) {
    expect(text).toContain('***');
    expect(text).not.toMatch(/FAKE\d/);
  }
  expect(request).toContain('{"error":{"code":"NOT_FOUND"},"total_tokens":1532,');
  for (const line of ['url', 'list', 'text', 'attr --role link href', 'net'])
    expect(await tab.out(...line.split(' '))).toContain(query);
});

test('a mask is never sent, and the real value is', async () => {
  await tab.out('goto', `${site.route('/private', 'ok')}?token=FAKE6`);
  const masked = await tab.out('url');
  site.requests.length = 0;
  for (const line of [
    ['goto', masked],
    ['page', 'open', '--url', masked],
    ['fetch', masked],
    ['goto', '/private?t=***'],
    ['auth', 'load-state', '--in', '-', { input: '[{"name":"sid","value":"***","domain":"localhost","path":"/"}]' }],
    ['fetch', '/private', '-H', 'Authorization: Bearer ***'],
    ['fetch', '/private', '-d', '{"password":"***"}'],
    ['auth', 'cookies', 'set', 'sid', '***'],
    ['storage', 'local', 'set', 'token', '***'],
    ['net', 'mock', 'add', '--url', 'x', '--set-header', 'X-Api-Key: ***'],
  ])
    expect((await tab.error(...line)).message).toContain('is a mask');
  await tab.out('reload');
  const { id } = (await tab.json('net', 'inspect', '/private')).request;
  await tab.out('net', 'replay', id);
  const curl = await startProgram('sh', ['-c', await tab.out('net', 'show', id, '--curl')]).done;
  expect(curl.stderr).toContain('fill in each ***');
  const sent = site.requests.filter(({ url }) => url.pathname === '/private');
  expect(sent.map(({ url }) => url.search)).toEqual(['?token=FAKE6', '?token=FAKE6']);
});

test('page text stays text in Markdown', async () => {
  const { escapeHtml } = markdown.utils;
  const rendered = async (html) => {
    await tab.show(html);
    return markdown.render(await tab.out('text', '--markdown'));
  };
  const texts = ['![i](/x.png) [l](/y)', '<img src=x>', '# a', '1. a', '- a', '> a', '---', '*a* _b_ ~~c~~ `d`'];
  texts.push('&lt; \\', '[a]: /b', 'a|b', '```');
  const paragraphs = texts.map((text) => `<p>${escapeHtml(text)}</p>\n`).join('');
  expect(await rendered(paragraphs)).toBe(paragraphs);
  const live = '&lt;img src=x&gt;';
  const html = await rendered(`<pre>\`\`\`\n${live}</pre><ul><li><pre>a\n\n${live}</pre></ul>
    <blockquote><pre>a\n${live}</pre></blockquote><p><code>a\`${live}</code><code>${live}</code>
    <p>!<a href="/a) ![x](/y">b](/z)</a><p><span>1</span>. a<p>a<br>===<p>&lt;<span>img src=x></span>
    <p style="white-space:pre">a\n\n    b\n# c</p><table><tr><th>a<tr><td>\\|${live}</table><li>x<pre>${live}</pre></li>`);
  expect(html).not.toMatch(/<(img|h\d|ol)/);
  expect(html.match(/<a /g)).toHaveLength(1);
  expect(html.match(/<pre>/g)).toHaveLength(4);
  expect(await rendered('<p>/x?access_token=FAKE7_a_</p>')).toBe('<p>/x?access_token=***</p>\n');
});

test('page text stays text in what pick prints', async () => {
  const name = '<img src=x> ![i](/x) ``` *a*';
  await tab.show(`<button data-testid="a\`<img src=y>">${markdown.utils.escapeHtml(name)}</button>`);
  const html = markdown.render(await picked(name));
  expect(html).toContain(`<h2>${markdown.utils.escapeHtml(`button "${name}"`)}</h2>`);
  expect(html).not.toMatch(/<(img|em|button)/);
});

test('a read-only tab gives no secret of its source away', async () => {
  const url = await tab.show(`<button data-page='{"apiKey":"FAKE1"}' onclick="token='FAKE2'">Open</button>
    <script>window.state = {"accessToken":"FAKE3", theme: "plain"};
    var j = "${'ey'}JhbGciOiJub25lIn0.${'ey'}JzdWIiOiJmYWtlIn0.FAKE4", password = 'FAKE5'</script>`);
  expect(await tab.out('code', 'read', url)).toContain('FAKE3');
  await setReadOnly(true);
  onTestFinished(() => setReadOnly(false));
  const reading = [`code read ${url}`, `code deminify ${url}`, 'code grep accessToken', 'code strings', 'html'];
  for (const line of [...reading, 'html --selector script', 'dom info --selector script --json']) {
    const output = await tab.out(...line.split(' '));
    expect(output, line).toContain('plain');
    expect(output, line).not.toContain('FAKE');
  }
  expect((await tab.json('code', 'grep', 'FAKE')).matches).toEqual([]);
  expect((await tab.json('code', 'strings', '--match', 'FAKE')).strings).toEqual([]);
  const report = join(scratch(), 'a.html');
  await tab.out('report', '--out', report);
  expect(readFileSync(report, 'utf8')).not.toMatch(/FAKE\d\b/);
  for (const output of [
    await tab.out('dom', 'tree'),
    await tab.out('dom', 'info', '--selector', 'button'),
    await picked('Open'),
  ]) {
    expect(output).toContain('apiKey');
    expect(output).not.toContain('FAKE');
  }
});

test('a host whose process cannot be seen keeps its entry and its ids', async () => {
  const first = await startBareHost();
  const id = await first.watch(1);
  const [entry] = readRegistry(first.home);
  writeEntry(first.home, { ...entry, pid: 2 ** 30, browserPid: 2 ** 30 });
  const second = await startBareHost({ home: first.home });
  onTestFinished(() => Promise.all([first.stop(), second.stop()]));
  expect(await second.watch(1)).not.toBe(id);
  expect(readRegistry(first.home).map(({ key }) => key)).toContain(entry.key);

  first.child.kill('SIGKILL');
  await first.done;
  const third = await startBareHost({ home: first.home });
  onTestFinished(() => third.stop());
  expect(await third.watch(1)).toBe(id);
});
