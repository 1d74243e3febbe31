import { codeOf } from '../protocol/errors.ts';

const PATIENCE_MS = 3000;
const PAUSE_MS = 20;

/** On Windows a file cannot be replaced while a virus scanner, an indexer or a reader has it open, which is never for long. */
export function whenUnlocked<T>(action: () => T, platform = process.platform): T {
  for (let waited = 0; ; waited += PAUSE_MS) {
    try {
      return action();
    } catch (error) {
      if (platform !== 'win32' || waited >= PATIENCE_MS || !/^(EPERM|EBUSY|EACCES)$/.test(codeOf(error) ?? ''))
        throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    }
  }
}
