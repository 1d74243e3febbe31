// `chrome install` with the real downloader, which a stand-in for npx points at a local server.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeCli, ROOT, scratch } from '../../support/cli.js';

const DOWNLOADER = join(ROOT, 'node_modules/@puppeteer/browsers/lib/cjs');
const UNIX = 3;
const entry = (text, mode) => [Buffer.from(text), { os: UNIX, attrs: mode * 0x10000 }];
const FILES = {
  'chrome-linux64/chrome': entry('#!/bin/sh\necho "No usable sandbox!" >&2\necho "#0 main" >&2\nexit 1\n', 0o100755),
  'chrome-linux64/Versions/1/resources.pak': entry('data', 0o100644),
  'chrome-linux64/Versions/Current': entry('1', 0o120777),
};

async function machineThatDownloads(archive) {
  const server = createServer((request, response) => {
    const stable = { channel: 'Stable', version: '150.0.1.2', revision: '1' };
    const body = request.url.endsWith('.json')
      ? Buffer.from(JSON.stringify({ channels: { Stable: stable } }))
      : archive;
    response.writeHead(200, { 'content-length': body.length }).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const url = JSON.stringify(`http://127.0.0.1:${server.address().port}`);
  const [bin, home] = [scratch(), join(scratch(), 'Zoë B')];
  const npx = `#!${process.execPath}
    require('${DOWNLOADER}/browser-data/chrome.js').changeBaseVersionUrlForTesting(${url});
    const { CLI } = require('${DOWNLOADER}/CLI.js');
    new CLI().run(['node', 'browsers', ...process.argv.slice(process.argv.indexOf('install')), '--base-url', ${url}]);`;
  writeFileSync(join(bin, 'npx'), npx, { mode: 0o755 });
  const cli = makeCli({ PATH: bin, HOME: home, TABWIRE_CHROME: '', XDG_CACHE_HOME: '', no_proxy: '*' });
  return { cli, cache: join(home, '.cache/tabwire') };
}

// Elsewhere browsers are found outside the PATH.
describe.runIf(process.platform === 'linux')('a downloaded Chrome', () => {
  test('keeps its links and modes, and a refused sandbox is named', async () => {
    const { cli, cache } = await machineThatDownloads(zipSync(FILES));
    const folder = join(cache, 'chrome/linux-150.0.1.2/chrome-linux64');
    expect(await cli.out('chrome', 'install')).toBe(`installed ${folder}/chrome`);
    expect(readlinkSync(join(folder, 'Versions/Current'))).toBe('1');
    const isExecutable = (name) => (statSync(join(folder, name)).mode & 0o100) !== 0;
    expect(['chrome', 'Versions/Current/resources.pak'].map(isExecutable)).toEqual([true, false]);
    expect(readdirSync(cache)).toEqual(['chrome']);
    expect(await cli.error('start', '--headless')).toMatchObject({
      code: 'launch_failed',
      message: expect.stringMatching(/did not start: .*its sandbox/),
    });
  });

  test('is not taken for installed when only part of it unpacks', async () => {
    const { cli, cache } = await machineThatDownloads(
      zipSync({ ...FILES, 'chrome-linux64/chrome/x': entry('', 0o100644) }),
    );
    expect((await cli.error('chrome', 'install')).message).toContain('could not be downloaded and unpacked');
    expect(readdirSync(cache, { recursive: true })).toEqual(['chrome']);
  });

  test('is the newest of several', async () => {
    const { cli, cache } = await machineThatDownloads(zipSync(FILES));
    const programs = ['9', '10'].map((patch) => join(cache, `chrome/linux-150.0.1.${patch}/chrome-linux64/chrome`));
    for (const program of programs) {
      mkdirSync(dirname(program), { recursive: true });
      writeFileSync(program, '');
    }
    expect(await cli.out('chrome', 'install')).toBe(`using ${programs[1]}`);
  });
});
