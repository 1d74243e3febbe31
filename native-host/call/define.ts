import { declarer } from '../shared/command/command.ts';
import type { HostCall } from './host-call.ts';
import type { TabCall } from './tab-call.ts';

/** Declares a command that acts on one tab. */
export const defineCommand = declarer<TabCall>('watcher');
/** Declares a request that the CLI's own commands make of each host. Users do not see it. */
export const defineHostRequest = declarer<HostCall>('host');
