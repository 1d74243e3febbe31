import { EventEmitter } from 'node:events';
import { NetworkCapture, NetworkDomain, summaryOf } from '../../native-host/embed.ts';
import { tabwireHome } from '../../native-host/shared/home/home.ts';
import { maskDeep } from '../../native-host/shared/text/masking/masking.ts';
import { connectHosted, DEFAULT_PORT } from '../browser/hosted.ts';
import { CommandDispatcher } from '../host-client/command-dispatcher.ts';
import type { WatcherHandle, WatcherOptions } from './api.d.ts';
import { clientOf } from './client.ts';

export async function embedWatcher({
  id,
  home = tabwireHome(),
  match,
  chrome = {},
  ...settings
}: WatcherOptions): Promise<WatcherHandle> {
  const address =
    typeof chrome === 'string'
      ? chrome
      : (chrome.url ?? `http://${chrome.host ?? '127.0.0.1'}:${chrome.port ?? DEFAULT_PORT}`);
  const { url = '', title = '' } = typeof match === 'string' ? { url: match } : (match ?? {});
  const { watcher, stop } = await connectHosted(home, {
    id,
    address,
    match: match ? (page) => page.url.includes(url) && page.title.includes(title) : undefined,
  });
  const client = clientOf(new CommandDispatcher({ home }), watcher.id);
  const close = (): Promise<void> => stop().finally(client.close);
  await client.call('watcher config', settings).catch((error) => close().then(() => Promise.reject(error)));

  const events = new EventEmitter();
  // Later, so that a listener that throws cannot break the watcher, and the first attach reaches the caller's listeners.
  const emit = (name: string, event: object): void => void setImmediate(() => events.emit(name, maskDeep(event)));
  emit('attach', { url: watcher.url });
  watcher.events.on('connected', () => emit('attach', { url: watcher.url }));
  watcher.events.on('interrupted', ({ cause }) => emit('detach', { cause }));
  watcher.events.on('ended', ({ message }) => emit('detach', { cause: message }));
  watcher.part(NetworkCapture).events.on('finished', (record) => emit('request', summaryOf(record)));
  events.on('newListener', (name) => name === 'request' && watcher.part(NetworkDomain).hold());
  return Object.assign(events, { id: watcher.id, client, close }) as unknown as WatcherHandle;
}
