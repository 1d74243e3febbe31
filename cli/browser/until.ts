import { TabwireError } from '../../native-host/shared/protocol/errors.ts';

export const PATIENCE_MS = 30_000;

/** Asks until `check` has a truthy answer. */
export async function until<T>(what: string, check: () => Promise<T | undefined | false>): Promise<T> {
  let lastError = '';
  for (
    const deadline = Date.now() + PATIENCE_MS;
    Date.now() < deadline;
    await new Promise((go) => setTimeout(go, 25))
  ) {
    const answer = await check().catch((error: Error) => {
      lastError = ` (${error.message})`;
    });
    if (answer) return answer;
  }
  throw new TabwireError('timeout', `gave up waiting for ${what}${lastError}`, 'run it again, or run `tabwire doctor`');
}
