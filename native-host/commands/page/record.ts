import { defineCommand } from '../../call/define.ts';
import { Recording } from '../../page/video-recorder.ts';
import { outFile } from '../../shared/command/fields.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';

export const start = defineCommand({
  name: 'record start',
  summary: 'Begin to record a video of the tab',
  examples: ['record start'],
  input: { out: outFile('The file that `record stop` will write') },
  changesPage: false,
  async run({ out }, call) {
    const recording = call.watcher.part(Recording);
    if (recording.take)
      throw new TabwireError(
        'already_recording',
        'the tab is being recorded already',
        'end that with `tabwire record stop`',
      );
    recording.start(out && (await call.caller.locate(out)));
    await call.waitFor(() => recording.take?.frames[0], 3000);
    return { recording: true };
  },
  text: () => 'recording; `tabwire record stop` ends it',
});
