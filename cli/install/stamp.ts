/** Which build is installed in the home, and for which Node. Every command reads it, so this file loads little. */

import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SOURCE_DATE } from '../../native-host/shared/home/build.ts';
import { type HostEntry, readRegistry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { VERSION } from '../../native-host/shared/protocol/identity.ts';
import { writeAtomically } from '../host-client/files.ts';

interface Stamp {
  version: string;
  sourceDate: string;
  node: string;
  nodePath: string;
  /** Of the installed program. Set-up by a release that writes no stamp changes it, and so voids the stamp. */
  size?: number;
  /** Hosts of another build were running, and have yet to be restarted. */
  restartDue: boolean;
}

const stampPath = (home: string): string => join(home, 'host', 'stamp.json');
const programSize = (home: string): number | undefined =>
  statSync(join(home, 'host', 'tabwire.cjs'), { throwIfNoEntry: false })?.size;

const compareText = (one: string, other: string): number => Number(one > other) - Number(one < other);

/** By the precedence of semantic versions: a pre-release comes before its release. */
export function compareVersions(one: string, other: string): number {
  if (one === other) return 0;
  const split = (version: string): string[] => /^([^-+]*)-?([^+]*)/.exec(version)?.slice(1) ?? [];
  // Not `localeCompare`, whose collator takes milliseconds to load.
  const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(16, '0'));
  const order = (left: string, right: string): number => compareText(padded(left), padded(right));
  const [[core = '', tag = ''], [otherCore = '', otherTag = '']] = [split(one), split(other)];
  return order(core, otherCore) || (tag && otherTag ? order(tag, otherTag) : Number(!tag) - Number(!otherTag));
}

export function readStamp(home: string): Stamp | undefined {
  try {
    const stamp = JSON.parse(readFileSync(stampPath(home), 'utf8'));
    const isWhole = ['version', 'sourceDate', 'node', 'nodePath'].every((key) => typeof stamp[key] === 'string');
    return isWhole && stamp.size === programSize(home) ? stamp : undefined;
  } catch (error) {
    debugError(error);
    return undefined;
  }
}

/** The browsers' hosts that run another build than this one, or on another Node than `node`. */
export function outdatedHosts(home: string, node: string): HostEntry[] {
  return readRegistry(home)
    .filter(({ source, profile }) => source === 'extension' && profile)
    .filter((host) => host.version !== VERSION || host.sourceDate !== SOURCE_DATE || host.node !== node);
}

/** Records that this build has just been installed. */
export function writeStamp(home: string): void {
  const { node } = process.versions;
  const stamp: Stamp = {
    version: VERSION,
    sourceDate: SOURCE_DATE,
    node,
    nodePath: process.execPath,
    size: programSize(home),
    restartDue: outdatedHosts(home, node).length > 0,
  };
  writeAtomically(stampPath(home), JSON.stringify(stamp));
}

export function markRestarted(home: string): void {
  const stamp = readStamp(home);
  if (stamp?.restartDue) writeAtomically(stampPath(home), JSON.stringify({ ...stamp, restartDue: false }));
}

/** What is left to do, if anything. It only ever goes forward, so two CLIs or two Nodes do not undo each other. */
export function dueStep(home: string): 'install' | 'restart' | undefined {
  const stamp = readStamp(home);
  if (!stamp) return existsSync(join(home, 'install.json')) ? 'install' : undefined;
  const lead = compareVersions(VERSION, stamp.version) || compareText(SOURCE_DATE, stamp.sourceDate);
  if (lead !== 0) return lead > 0 ? 'install' : undefined;
  const nodeIsGone = stamp.nodePath !== process.execPath && !existsSync(stamp.nodePath);
  if (nodeIsGone || compareVersions(process.versions.node, stamp.node) > 0) return 'install';
  return stamp.restartDue ? 'restart' : undefined;
}
