import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { storeZip } from '../../../.tooling/store-zip.ts';
import { read } from '../../docs/examples.js';
import { cleanEnv, pathWithTabwire, ROOT, scratch } from '../../support/cli.js';
import { installedPackage } from '../../support/installed-package.js';

const manifest = JSON.parse(read('manifest.json'));
const section = (page, heading) => read(page).split(`# ${heading}\n`)[1].split('\n#')[0];

test('each permission has a reason, and each reason a permission', () => {
  const asked = Object.keys(manifest).flatMap((key) => (key.endsWith('permissions') ? manifest[key] : []));
  const explained = [...section('docs/security.md', 'Permissions').matchAll(/^\| `(.+?)` \| \w/gm)].map(
    ([, name]) => name,
  );
  expect(explained.sort()).toEqual(asked.sort());
});

test('the README names the oldest Chrome that the manifest allows', () => {
  expect(read('README.md')).toContain(`Chromium ${manifest.minimum_chrome_version} or later`);
});

/** The packages that have code in a folder of the build, going by its source maps. */
function packagesIn(folder) {
  const sources = readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.map') && !name.startsWith('extension/'))
    .flatMap((name) => JSON.parse(read(join(folder, name))).sources);
  return [...new Set(sources.flatMap((path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []))];
}

test("the store's zip and the package have the licence of all that they bundle", async () => {
  const zip = unzipSync(storeZip());
  const { folder } = await installedPackage();
  for (const [notices, packages] of [
    [String(Buffer.from(zip['third-party-licenses.md'])), packagesIn('dist/extension')],
    [readFileSync(join(folder, 'dist/extension/third-party-licenses.md'), 'utf8'), packagesIn('dist/extension')],
    [readFileSync(join(folder, 'dist/third-party-licenses.md'), 'utf8'), packagesIn('dist')],
  ]) {
    expect([packages.length > 1, packages.filter((name) => !notices.includes(`## ${name} - `))]).toEqual([true, []]);
  }
  expect(['LICENSE' in zip, existsSync(join(folder, 'docs/privacy.md'))]).toEqual([true, true]);
});

function serverInToml(text) {
  const [table, ...pairs] = text.trim().split('\n');
  expect(table).toBe('[mcp_servers.tabwire]');
  return Object.fromEntries(pairs.map((pair) => pair.split(' = ')).map(([key, value]) => [key, JSON.parse(value)]));
}

test.each([
  ['Claude Code', (text) => JSON.parse(text).mcpServers.tabwire],
  ['Codex', serverInToml],
  ['Cursor', (text) => JSON.parse(text).mcpServers.tabwire],
  ['VS Code', (text) => JSON.parse(text).servers.tabwire],
])('both snippets for %s start the server', async (name, serverIn) => {
  const servers = [...section('docs/agents.md', name).matchAll(/```\w+\n([^`]+)```/g)].map(([, text]) =>
    serverIn(text),
  );
  expect(servers.map(({ command }) => command)).toEqual(['tabwire', 'cmd']);
  const windows = scratch();
  writeFileSync(join(windows, 'cmd'), '#!/bin/sh\n[ "$1" = /c ] && shift && exec "$@"\n', { mode: 0o755 });
  const env = cleanEnv({ PATH: `${windows}:${pathWithTabwire()}`, TABWIRE_HOME: scratch() });
  for (const { command, args } of servers) {
    const client = new Client({ name: 'test', version: '1' });
    onTestFinished(() => client.close());
    await client.connect(new StdioClientTransport({ command, args, env }));
    expect((await client.listTools()).tools.map((tool) => tool.name)).toContain('snapshot');
  }
});
