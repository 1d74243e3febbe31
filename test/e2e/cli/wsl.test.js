import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Stage } from '../../../cli/demo/stage.ts';
import { makeCli, ROOT, scratch } from '../../support/cli.js';
import { OFFLINE, sharedSite } from '../../support/rig.js';

const KEY = 'HKCU\\Software\\Google\\Chrome\\NativeMessagingHosts\\com.tabwire.host';
const FOLDER = 'C:\\Users\\Zoë A\\.tabwire-wsl\\Debian';

/** A distribution whose C: drive is a folder, and whose Windows programs are stand-ins. */
function wsl() {
  const [drive, bin, home] = [scratch(), scratch(), scratch()];
  for (const name of ['cmd.exe', 'reg.exe', 'wslpath']) {
    const command = `'${process.execPath}' '${join(ROOT, 'test/support/wsl-stand-ins.js')}' '${drive}' ${name} "$@"`;
    writeFileSync(join(bin, name), `#!/bin/sh\nexec ${command}\n`, { mode: 0o755 });
  }
  mkdirSync(join(drive, 'Users/Zoë A/AppData/Local/Google/Chrome/User Data'), { recursive: true });
  return {
    drive,
    bin,
    cli: makeCli({ HOME: home, PATH: bin, WSL_DISTRO_NAME: 'Debian' }),
    mounted: (path) => join(drive, path.slice(2).replaceAll('\\', '/')),
    registry: () => JSON.parse(readFileSync(join(drive, 'registry.json'), 'utf8')),
  };
}

test('set-up registers with the browser on Windows, doctor checks the key, and remove undoes it', async () => {
  const { cli, drive, mounted, registry } = wsl();
  expect(await cli.out('extension', 'setup')).toContain(`choose ${FOLDER}\\extension`);
  expect(registry()).toEqual({ [KEY]: `${FOLDER}\\com.tabwire.host.json` });
  expect((await cli.run('doctor')).stdout).toMatch(/^ok +manifests +Chrome on Windows/m);

  writeFileSync(join(drive, 'registry.json'), JSON.stringify({ [KEY]: 'C:\\other.json' }));
  expect((await cli.run('doctor')).stderr).toContain('C:\\other.json');
  await cli.out('extension', 'setup');
  await cli.out('extension', 'remove');
  expect([registry(), existsSync(mounted(FOLDER))]).toEqual([{}, false]);
});

test('a browser that follows the registry reaches the host, and files cross by their Windows paths', async () => {
  const { cli, bin, drive, mounted, registry } = wsl();
  await cli.out('extension', 'setup');
  const manifest = JSON.parse(readFileSync(mounted(registry()[KEY]), 'utf8'));
  const [, launcher] = /^wsl\.exe -d Debian -u \S+ --exec "(.*)" %\*\r$/m.exec(
    readFileSync(mounted(manifest.path), 'utf8'),
  );
  const [profile, downloads] = [scratch(), scratch()];
  const path = join(profile, 'host');
  writeFileSync(path, `#!/bin/sh\nPATH='${bin}' exec '${launcher}' "$1" --parent-window=0\n`, { mode: 0o755 });
  for (const [name, content] of [
    ['NativeMessagingHosts/com.tabwire.host.json', { ...manifest, path }],
    ['Default/Preferences', { download: { default_directory: downloads } }],
  ]) {
    mkdirSync(dirname(join(profile, name)));
    writeFileSync(join(profile, name), JSON.stringify(content));
  }
  const stage = await Stage.open(mounted(FOLDER), { profile, headless: true, args: [OFFLINE] });
  onTestFinished(() => stage.browser.close());
  const site = await sharedSite();
  site.route('/wsl.bin', { body: 'saved', headers: { 'content-disposition': 'attachment; filename=wsl.bin' } });
  const page = await stage.openTab(site.page('<input type=file id=f><a href="/wsl.bin">Export</a>'));
  await page.evaluate('document.title = "WSL"');
  await stage.attach('WSL');

  // The stand-in puts this browser's own files below the drive, so each side has another path for a file.
  mkdirSync(join(drive, dirname(downloads)), { recursive: true });
  symlinkSync(downloads, join(drive, downloads));
  expect(await cli.out('download', 'Export')).toBe(join(drive, downloads, 'wsl.bin'));
  writeFileSync(cli.path('big.bin'), Buffer.alloc(5 << 20));
  symlinkSync(cli.path('big.bin'), cli.path('big.bin.on-windows'));
  await cli.out('upload', '#f', 'big.bin');
  expect(await page.evaluate('[f.files[0].name, f.files[0].size]')).toEqual(['big.bin.on-windows', 5 << 20]);
});
