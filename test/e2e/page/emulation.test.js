import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { hasProgram, scratch } from '../../support/cli.js';
import { pixelAt, readPng } from '../../support/core-suite.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const FACTS =
  '[innerWidth, devicePixelRatio, /iPhone/.test(navigator.userAgent), navigator.language, (1.5).toLocaleString(), new Date(0).getHours(), matchMedia("(prefers-color-scheme: dark)").matches]';

test('emulation adds up, survives a navigation, refuses as a whole, and clears', async () => {
  const before = await tab.page(FACTS);
  await tab.out('page', 'emulation', 'set', '--device', 'iPhone 15');
  await tab.out('page', 'emulation', 'set', '--locale', 'de-DE', '--timezone', 'Asia/Tokyo', '--color-scheme', 'dark');
  expect((await tab.error('page', 'emulation', 'set', '--size', '500x500', '--timezone', 'Mars/Base')).code).toBe(
    'bad_input',
  );
  await tab.show(
    '<meta name="viewport" content="width=device-width"><button onclick="window.tapped = true">Tap</button>',
    { host: 'other' },
  );
  expect(await tab.page(FACTS)).toEqual([393, 3, true, 'de-DE', '1,5', 9, true]);
  await tab.out('click', '--text', 'Tap');
  expect(await tab.page('tapped')).toBe(true);
  expect((await tab.json('page', 'emulation', 'status')).emulation).toMatchObject({
    device: 'iphone-15',
    timezone: 'Asia/Tokyo',
  });
  await tab.out('page', 'emulation', 'set', '--size', '500x400', '--dpr', 2, '--no-mobile', '--user-agent', 'Robot');
  expect(await tab.page('[innerWidth, innerHeight, devicePixelRatio, navigator.userAgent]')).toEqual([
    500,
    400,
    2,
    'Robot',
  ]);
  await tab.out('page', 'emulation', 'clear');
  await tab.out('reload');
  expect(await tab.page(FACTS)).toEqual(before);
});

test('an Android device has its client hints, and they go with its user agent', async () => {
  const hints = async () => {
    const url = await tab.show('');
    const { headers } = rig.site.requests.findLast((request) => request.url.href === url);
    const { mobile, model } = await tab.page('navigator.userAgentData.getHighEntropyValues(["model"])');
    return [mobile, model, headers['sec-ch-ua-mobile'], headers['sec-ch-ua-platform'], headers['sec-ch-ua']];
  };
  const own = await hints();
  await tab.out('page', 'emulation', 'set', '--device', 'pixel-8');
  await tab.out('page', 'emulation', 'set', '--locale', 'de-DE');
  expect(await hints()).toEqual([true, 'Pixel 8', '?1', '"Android"', expect.stringContaining('"Chromium";v="140"')]);
  await tab.out('page', 'emulation', 'set', '--device', 'iphone-15');
  expect((await hints()).slice(2)).toEqual([undefined, undefined, undefined]);
  await tab.out('page', 'emulation', 'set', '--device', 'desktop-1440');
  expect(await hints()).toEqual(own);
});

test('throttling delays requests, goes offline, and clears', async () => {
  await tab.out('throttle', 'set', '--cpu', 2, '--latency', '400ms');
  await tab.out('fetch', '/account');
  expect((await tab.json('net', '--grep', 'account')).requests[0].duration).toBeGreaterThanOrEqual(390);
  await tab.out('throttle', 'set', '--offline');
  expect(await tab.out('throttle', 'status')).toBe('cpu 2, latency 400, offline');
  expect((await tab.error('fetch', '/account')).code).toBe('fetch_failed');
  await tab.out('throttle', 'clear');
  await tab.out('throttle', 'set', '--network', 'slow-4g');
  await tab.out('fetch', '/account');
  expect((await tab.json('net', '--grep', 'account')).requests.at(-1).duration).toBeGreaterThanOrEqual(550);
  await tab.out('throttle', 'clear');
});

test('screenshot --watch rewrites the file, and keeps the one before', async () => {
  await tab.show('<body style="background:#f00">');
  const watch = tab.start('screenshot', '--watch', '--out', 'live.png');
  await expect.poll(() => watch.stdout).toContain('live.png');
  await tab.page('document.body.style.background = "#00f"');
  await expect.poll(() => pixelAt(readPng(tab.path('live.png')), 5, 5)).toEqual([0, 0, 255]);
  expect(pixelAt(readPng(tab.path('live.1.png')), 5, 5)).toEqual([255, 0, 0]);
  await tab.out('record', 'start', '--out', 'beside.mp4');
  await tab.out('dom', 'modify', 'style', '--selector', 'body', 'background=green');
  const size = execFileSync('ffprobe', [
    '-v',
    'error',
    '-show_entries',
    'stream=width',
    '-of',
    'csv=p=0',
    await tab.out('record', 'stop'),
  ]);
  expect(Number(size)).toBeGreaterThan(600);
  watch.child.kill('SIGINT');
});

test.runIf(hasProgram('ffmpeg'))('record gives a video through ffmpeg, and frames without it', async () => {
  const record = async () => {
    await tab.out('record', 'start');
    for (const colour of ['red', 'green', 'blue'])
      await tab.out('dom', 'modify', 'style', '--selector', 'body', `background=${colour}`);
  };
  await record();
  expect((await tab.error('record', 'stop', '--out', 'no/a.mp4')).code).toBe('file_error');
  const video = await tab.out('record', 'stop', '--out', 'a.mp4');
  expect(
    Number(execFileSync('ffprobe', ['-v', 'error', '-show_entries', 'format=duration', '-of', 'csv=p=0', video])),
  ).toBeGreaterThan(0);
  await record();
  const { path, frames } = await tab.json('record', 'stop', '--out', 'b.mp4', { env: { PATH: scratch() } });
  expect([frames > 1, readdirSync(path).length]).toEqual([true, frames + 1]);
  expect(readdirSync(`${rig.home}/recordings`)).toEqual([]);
});
