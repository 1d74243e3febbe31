import { defineHostRequest } from '../../call/define.ts';
import { FlowRecorder } from '../../flow-recorder/flow-recorder.ts';
import { TabRecorders } from '../../flow-recorder/tab-recorders.ts';
import { text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';
import type { RecordedStep } from '../../shared/protocol/recorded-step.ts';
import { looksGenerated } from '../../shared/text/generated-names.ts';

export const recordFlow = defineHostRequest({
  // Part of the socket protocol, which a CLI and a host of different releases share.
  name: 'host journey',
  summary: "Streams a tab's steps as they happen, beginning with its address",
  examples: [],
  input: { watcher: text('id', 'The watcher') },
  changesPage: false,
  // The recorder has taken the secrets out, and a mask in a step would be replayed.
  verbatim: true,
  async run({ watcher: id }, call) {
    const watcher = call.host.watcher(id);
    if (FlowRecorder.isRecording(watcher))
      throw new TabwireError(
        'already_recording',
        'a flow is being recorded in this tab already',
        'stop that one first',
      );
    const recorder = new TabRecorders(
      watcher,
      (step) => void call.emit(step).catch(debugError),
      (text) => call.warn(text),
    );
    call.defer(() => recorder.stop());
    await recorder.follow(watcher);
    if (URL.canParse(watcher.url) && new URL(watcher.url).pathname.split('/').some(looksGenerated))
      call.warn('the address that the flow begins at seems to have a one-time id; begin on a page that lasts');
    recorder.write(watcher, { command: 'goto', input: { url: watcher.url } });
    await call.untimed(new Promise((resolve) => call.defer(watcher.events.on('ended', resolve))));
    return {};
  },
  text: () => '',
  itemText: (_: RecordedStep) => '',
});
