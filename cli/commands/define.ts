import { declarer } from '../../native-host/shared/command/command.ts';
import type { LocalCall } from './local-call.ts';

/** Declares a command that runs in the client: it needs no tab, or several. */
export const defineLocal = declarer<LocalCall>('local');
