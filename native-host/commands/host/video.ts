import { readFile } from 'node:fs/promises';
import { defineHostRequest } from '../../call/define.ts';
import { Recording } from '../../page/video-recorder.ts';
import { flag, text } from '../../shared/command/fields.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';

export const frames = defineHostRequest({
  name: 'host recording',
  summary: "Stops a watcher's recording and streams its frames. They are kept until they are discarded",
  examples: [],
  input: { watcher: text('id', 'The watcher'), discard: flag('Delete the frames') },
  changesPage: false,
  verbatim: true,
  async run({ watcher, discard }, call) {
    const recording = call.host.watcher(watcher).part(Recording);
    const { take } = recording;
    if (!take)
      throw new TabwireError('not_recording', 'the tab is not being recorded', 'begin with `tabwire record start`');
    take.release();
    if (discard) recording.discard();
    for (const [at, { path, time }] of discard ? [] : take.frames.entries()) {
      await call.emit({
        jpeg: await readFile(path, 'base64'),
        ms: (take.frames[at + 1]?.time ?? (take.endedAt as number)) - time,
      });
      call.restartClock();
    }
    return { out: take.out, cut: take.cut };
  },
  text: () => '',
  itemText: (_: { jpeg: string; ms: number }) => '',
});
