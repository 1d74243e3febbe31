import { cpus, totalmem } from 'node:os';
import { startRig } from '../support/rig.js';
import { besidePeers } from './beside-peers.js';
import { flood, logBurst, pageLoad } from './capture.js';
import { inspect } from './inspect.js';
import { row } from './measure.js';
import { payloads } from './payloads.js';
import { installedSize, memory, wholeProcess } from './process.js';
import { programs } from './programs.js';
import { heavyPage, navigation } from './steps.js';

const PARTS = {
  process: wholeProcess,
  peers: besidePeers,
  programs,
  goto: navigation,
  heavy: heavyPage,
  inspect,
  memory,
  burst: logBurst,
  load: pageLoad,
  flood,
  payloads,
  size: installedSize,
};

/** `npm run bench -- <part>…` runs some of the parts. Each gets a browser and a host of its own. */
export async function main(names) {
  const unknown = names.find((name) => !PARTS[name]);
  if (unknown) throw new Error(`there is no part "${unknown}"; use ${Object.keys(PARTS).join(', ')}`);
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}\n`,
  );
  row('Work', 'Tabwire', 'Beside', 'Ratio', 'Target');
  row('---', '---', '---', '---', '---');
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
    const rig = await startRig();
    await PARTS[name](rig).finally(() => rig.close());
  }
}
