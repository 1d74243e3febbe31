import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { makeCli, scratch } from '../../support/cli.js';
import { OFFLINE, sharedSite } from '../../support/rig.js';

const site = await sharedSite();
const inner = site.page('', { host: 'game', title: 'Inner' });
const game = site.page(`<iframe src="${inner}"></iframe>`, { host: 'game', title: 'Game' });
const advert = site.page('', { host: 'ads', title: 'Advert' });
const portal = `${site.page(`<iframe src="${game}"></iframe><iframe src="${advert}"></iframe>`, { title: 'Portal' })}?src=${game}`;

function newCli(env) {
  const cli = makeCli({ TABWIRE_HOME: scratch(), TABWIRE_CHROME_ARGS: JSON.stringify([OFFLINE]), ...env });
  onTestFinished(async () => {
    for (const { id } of (await cli.json('list')).watchers) await cli.run('watcher', 'kill', id);
    await cli.out('browser', 'quit', '--all');
  });
  return (words, how = 'out') => cli[how](...words.split(' '));
}

test('start and watcher start choose a page or a frame, and a browser opens where a watcher is', async () => {
  const line = newCli();
  const adverts = new URL(advert).origin;
  await line(
    `start --id first --headless --detach --no-page-indicator --url ${portal} --type iframe --origin ${adverts}`,
  );
  expect(await line('eval first document.title')).toBe('Advert');
  const { port } = await line('chrome start --from-watcher first --headless --detach --port 0', 'json');
  await line('watcher stop first');

  const watch = `watcher attach --chrome-port ${port} --detach --id w`;
  await line(`${watch} --type page`);
  const { frames } = await line('page ls w', 'json');
  expect(frames[0].url).toBe(portal);
  for (const [flags, title] of [
    [`--type iframe --url ${game}`, 'Game'],
    [`--origin ${adverts}`, 'Advert'],
    [`--origin ${new URL(portal).origin}`, 'Portal'],
    [`--target ${frames.find(({ url }) => url === advert).id}`, 'Advert'],
    [`--type iframe --parent game.localhost --url ${inner}`, 'Inner'],
  ]) {
    await line('watcher stop w');
    await line(`${watch} ${flags}`);
    expect(await line('eval w document.title'), flags).toBe(title);
  }
  expect((await line(`${watch}2 --parent ads.localhost`, 'error')).code).toBe('no_match');
  await line('reload w');
  expect(await line('eval w document.title')).toBe('Inner');
  expect((await line(`${watch}2 --type iframe`, 'error')).message).toContain('3 frames match');
  expect((await line(`${watch}2 --type worker`, 'error')).hint).toContain('tabwire watcher start --type page');
  expect((await line(`${watch}2 --source extension --type iframe`, 'error')).hint).toContain('extension use');
}, 90_000);

test.runIf(process.platform === 'linux').each([
  ['default-medium', [true, false]],
  ['default-full', [true, true]],
])('--profile %s copies more of the default profile', async (mode, expected) => {
  const config = scratch();
  const original = join(config, 'chromium/Default');
  mkdirSync(join(original, 'Network'), { recursive: true });
  const parts = ['Network/mark', 'mark'];
  for (const part of parts) writeFileSync(join(original, part), '');
  const line = newCli({ XDG_CONFIG_HOME: config });
  const { profile } = await line(`chrome start --headless --detach --port 0 --profile ${mode}`, 'json');
  expect(parts.map((part) => existsSync(join(profile, 'Default', part)))).toEqual(expected);
});
