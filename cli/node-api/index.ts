/** `import { connect } from 'tabwire'`. Its types are in api.d.ts. */
import type { WatcherHandle, WatcherOptions } from './api.d.ts';

export { TabwireError } from '../../native-host/shared/protocol/errors.ts';
export { connect } from './client.ts';

export async function startWatcher(options: WatcherOptions = {}): Promise<WatcherHandle> {
  return (await import('./embedded-watcher.ts')).embedWatcher(options);
}
