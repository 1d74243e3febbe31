import { version } from '../../../package.json';
import { badInput } from './errors.ts';

export const VERSION: string = version;
export const HOST_NAME = 'com.tabwire.host';
/** Follows from the public key in manifest.json. */
export const EXTENSION_ID = 'ibhajcdbeeddbjkcoifhkbfombngmhbo';
export const POPUP_PATH = 'extension/popup/index.html';

export function checkWatcherId(id: string): string {
  if (/^[A-Za-z0-9][\w.-]{0,63}$/.test(id)) return id;
  throw badInput(
    `${JSON.stringify(id)} is not a valid watcher id`,
    'use up to 64 letters, digits, dots, dashes and underscores, starting with a letter or a digit',
  );
}
