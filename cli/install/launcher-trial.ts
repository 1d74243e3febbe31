import { spawn } from 'node:child_process';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { messageOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { encodeFrame, FrameDecoder } from '../../native-host/shared/protocol/framing.ts';
import { Peer } from '../../native-host/shared/protocol/peer.ts';
import { CONTROL_LANE, type HostApi, RELAY_PROTOCOL } from '../../native-host/shared/protocol/relay.ts';

const SETUP = 'run `tabwire extension setup`';
const TRIAL_MS = 10_000;

/** Runs the launcher as a browser would, with a bare PATH, and shakes hands with the host. Returns its version. */
export async function tryLauncher(launcher: string): Promise<string> {
  const windows = process.platform === 'win32';
  const env = windows ? process.env : { ...process.env, PATH: '/usr/bin:/bin' };
  const child = spawn(windows ? `"${launcher}"` : launcher, [], { env, shell: windows });
  const peer = new Peer<HostApi, Record<never, never>>(
    (packet) => child.stdin.write(encodeFrame(packet)),
    {},
    debugError,
  );
  const fail = (message: string, hint = SETUP): void => peer.close(new TabwireError('launcher_broken', message, hint));
  let output = '';
  let errors = '';
  const stray = (): void =>
    fail(
      `the launcher prints ${JSON.stringify(output.split('\n')[0]?.slice(0, 80))}, which ends the connection`,
      `remove what prints it, or ${SETUP}`,
    );
  const decoder = new FrameDecoder((packet) => {
    if ((packet as { launcherError?: string })?.launcherError)
      fail('the launcher finds no Node.js 20 or later', `install one, then ${SETUP}`);
    else peer.receive(packet);
  }, stray);
  child.stdout.on('data', (bytes: Buffer) => {
    output += bytes;
    try {
      decoder.push(bytes);
    } catch (error) {
      debugError(error);
      stray();
    }
  });
  child.stderr.on('data', (bytes) => {
    errors += bytes;
  });
  child.stdin.on('error', debugError);
  child.on('error', (error) => fail(`the launcher cannot be run: ${messageOf(error)}`));
  const closed = new Promise((resolve) => child.on('close', resolve)).then(() =>
    fail(
      `the host exits at once: ${/^\w*Error.*/m.exec(errors)?.[0] ?? (errors.trim().split('\n')[0] || 'it says nothing')}`,
    ),
  );
  const timer = setTimeout(() => fail('the host does not answer'), TRIAL_MS);
  try {
    const hello = { protocol: RELAY_PROTOCOL, version: '', browser: 'a trial run', profile: '' };
    const { version } = await peer.call(CONTROL_LANE, 'hello', hello);
    child.stdin.end();
    await closed;
    return version;
  } finally {
    clearTimeout(timer);
    child.kill();
  }
}
