import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** A display of the tests' own, so that no window appears on the developer's. */
export async function startDisplay() {
  if (process.platform !== 'linux') return { env: process.env, close() {} };
  const xvfb = spawn('Xvfb', ['-displayfd', '1', '-screen', '0', '1280x900x24', '-nolisten', 'tcp'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [number] = await once(xvfb.stdout, 'data');
  return {
    env: { ...process.env, DISPLAY: `:${String(number).trim()}`, WAYLAND_DISPLAY: '' },
    close: () => xvfb.kill(),
  };
}
