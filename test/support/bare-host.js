import { join } from 'node:path';
import { encodeFrame, FrameDecoder } from '../../native-host/shared/protocol/framing.ts';
import { Peer } from '../../native-host/shared/protocol/peer.ts';
import { makeCli, ROOT, scratch, startProgram } from './cli.js';

/** The built host with the test in Chrome's place, for input that a real browser never sends. */
export async function startBareHost({ home = join(scratch(), 'home'), protocol = 1, env, version = '0' } = {}) {
  const { child, done } = startProgram(process.execPath, [join(ROOT, 'dist/host.cjs')], {
    input: null,
    env: { TABWIRE_HOME: home, ...env },
  });
  const problems = [];
  const post = (packet) => child.stdin.write(encodeFrame(packet));
  const cdp = ({ method }) => (method === 'Page.getFrameTree' ? new Promise(() => {}) : {});
  const peer = new Peer(post, { cdp, ping: () => ({ version }) }, (problem) => problems.push(problem));
  const decoder = new FrameDecoder(
    (packet) => peer.receive(packet),
    (problem) => problems.push(problem),
  );
  child.stdout.on('data', (bytes) => decoder.push(bytes));
  const greeting = await peer.call(0, 'hello', { protocol, version, browser: 'Bare', profile: `p${child.pid}` });
  return {
    home,
    child,
    done,
    peer,
    post,
    problems,
    greeting,
    cli: makeCli({ TABWIRE_HOME: home }),
    async watch(lane) {
      const { id } = await peer.call(lane, 'watch', { tab: { title: '', url: `http://tab-${lane}.test/` } });
      await peer.call(lane, 'connected', null);
      return id;
    },
    stop() {
      child.stdin.end();
      return done;
    },
  };
}
