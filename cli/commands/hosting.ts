/** What the commands that start a browser or a watcher have in common. */

import { flag } from '../../native-host/shared/command/fields.ts';
import { settingFields } from '../../native-host/shared/command/watcher-settings.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import { isPlaywrightWarning } from '../../native-host/shared/protocol/playwright-state.ts';
import type { Caller } from '../../native-host/shared/protocol/socket.ts';
import type { Hosted } from '../browser/hosted.ts';
import { isCopy } from '../browser/profile.ts';
import type { LocalCall } from './local-call.ts';

export const detachField = { detach: flag('Return when it is ready, and leave it running') };

/** A caller whose stdin is `content`. */
export function feeding(caller: Caller, content: Buffer): Caller {
  return Object.assign(Object.create(caller), {
    readFile: async () => content,
    notice: caller.notice.bind(caller),
    confirm: caller.confirm.bind(caller),
  });
}

export async function exportedFrom(call: LocalCall, id: string): Promise<Buffer> {
  const notice: Caller['notice'] = (it) => (isPlaywrightWarning(it.text) ? undefined : call.caller.notice(it));
  const caller = Object.assign(feeding(call.caller, Buffer.alloc(0)), { notice });
  return Buffer.from(JSON.stringify(await call.invoke('auth export-state', id, {}, caller)));
}

export interface OpenOptions {
  url?: string;
  authState?: string;
  authFrom?: string;
  profile?: string;
}

/** Reads the login before any browser is started for it. Returns the step that opens the page. */
export async function planOpening(
  call: LocalCall,
  { url, authState, authFrom, profile }: OpenOptions,
): Promise<(id: string) => Promise<unknown>> {
  if (authState !== undefined && authFrom !== undefined)
    throw badInput('--auth-state and --auth-from exclude each other', 'use one');
  if (isCopy(profile) && (authState ?? authFrom) !== undefined) {
    throw badInput(
      `--profile ${profile} brings its own logins, so it excludes --auth-state and --auth-from`,
      'use --profile temp',
    );
  }
  const state =
    authFrom !== undefined
      ? await exportedFrom(call, authFrom)
      : authState !== undefined
        ? await call.untimed(call.caller.readFile(authState))
        : undefined;
  const { yes } = call.input;
  return async (id) => {
    if (state)
      await call.invoke('auth load-state', id, { in: authState ?? '-', url, yes }, feeding(call.caller, state));
    else if (url !== undefined) await call.invoke('goto', id, { url });
  };
}

export async function applySettings(call: LocalCall, id: string, options: Record<string, unknown>): Promise<void> {
  const settings = Object.entries(options).filter(([key, value]) => key in settingFields && value !== undefined);
  if (settings.length > 0) await call.invoke('watcher config', id, Object.fromEntries(settings));
}

/** Runs `work`, and stops what `starting` gives when that ends, fails or is interrupted. */
export async function whileHosted<H extends Hosted, T>(
  call: LocalCall,
  starting: () => Promise<H>,
  work: (hosted: H) => Promise<T>,
): Promise<T | undefined> {
  const interrupted = call.interrupted();
  return call.untimed(
    starting().then((hosted) => {
      call.defer(() => void hosted.stop());
      return Promise.race([work(hosted), interrupted.then(() => undefined)]).finally(hosted.stop);
    }),
  );
}
