import { defineHostRequest } from '../../call/define.ts';
import { NetworkDomain } from '../../network/network-domain.ts';
import { text } from '../../shared/command/fields.ts';
import type { Watcher } from '../../watcher/watcher.ts';

export const holdCapture = defineHostRequest({
  name: 'host capture',
  summary: 'Has the requests of a tab, and of those that it opens, captured in full until the caller leaves',
  examples: [],
  input: { watcher: text('id', 'The watcher') },
  changesPage: false,
  async run({ watcher: id }, call) {
    const hold = (watcher: Watcher): void => {
      call.defer(watcher.part(NetworkDomain).hold());
      call.defer(watcher.events.on('opened', hold));
    };
    hold(call.host.watcher(id));
    await call.emit({ isHeld: true });
    return call.untimed(new Promise<object>(() => {}));
  },
  text: () => '',
  itemText: (_: { isHeld: boolean }) => '',
});
