import { outFile } from '../../declare/fields.ts';
import { Recording } from '../../observe/recording.ts';
import { TabwireError } from '../../wire/errors.ts';
import { defineCommand } from '../define.ts';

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
