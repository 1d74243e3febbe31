import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { extname, join, resolve } from 'node:path';
import { outFile } from '../../../native-host/shared/command/fields.ts';
import { codeOf, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import type { Output } from '../../../native-host/shared/protocol/socket.ts';
import { plural, stampedName } from '../../../native-host/shared/text/layout.ts';
import { makeScratch } from '../../browser/launch.ts';
import { quietCaller } from '../../host-client/quiet-caller.ts';
import { defineLocal } from '../define.ts';

/** False if there is no ffmpeg. */
function encode(folder: string, name: string, signal: AbortSignal): Promise<boolean> {
  const look = [
    '-vf',
    'fps=25,pad=ceil(iw/2)*2:ceil(ih/2)*2',
    ...(name.endsWith('.gif') ? [] : ['-pix_fmt', 'yuv420p']),
  ];
  const ffmpeg = spawn('ffmpeg', ['-v', 'error', '-f', 'concat', '-i', 'frames.txt', ...look, name], {
    cwd: folder,
    signal,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let errors = '';
  ffmpeg.stderr.on('data', (bytes) => {
    errors += bytes;
  });
  return new Promise((done, fail) => {
    ffmpeg.on('error', (error) => (codeOf(error) === 'ENOENT' ? done(false) : fail(error)));
    ffmpeg.on('close', (code) =>
      code === 0
        ? done(true)
        : fail(
            new TabwireError(
              'encode_failed',
              `ffmpeg failed: ${errors.trim().split('\n')[0]}`,
              'the frames are kept; try again with a name that ends in .mp4 or .webm',
            ),
          ),
    );
  });
}

export const stop = defineLocal({
  name: 'record stop',
  summary: 'End the recording, and write the video',
  details: 'The ending chooses the format. Without ffmpeg it writes a folder of JPEG frames.',
  examples: ['record stop --out demo.mp4'],
  args: ['id'],
  input: { out: outFile('The file to write (default: a new name in this folder)') },
  changesPage: false,
  async run(input, call) {
    const { connection, watcher } = await call.dispatcher.hosts.route(call.id);
    const folder = makeScratch();
    call.defer(() => rmSync(folder, { recursive: true, force: true }));
    const frames: { name: string; ms: number }[] = [];
    const item = ({ data }: Output): void => {
      const { jpeg, ms } = data as { jpeg: string; ms: number };
      const name = `frame-${String(frames.length + 1).padStart(5, '0')}.jpg`;
      writeFileSync(join(folder, name), jpeg, 'base64');
      call.progress(`fetching frame ${frames.push({ name, ms })}`);
    };
    const take = await call.untimed(
      call.askHost<{ out?: string; cut?: boolean }>(
        connection,
        'host recording',
        { watcher },
        30_000,
        quietCaller({ item }),
      ),
    );
    const discard = (): Promise<unknown> => call.askHost(connection, 'host recording', { watcher, discard: true });
    if (frames.length === 0)
      throw await discard().then(
        () =>
          new TabwireError(
            'no_frames',
            'the tab drew nothing while it was recorded',
            'check that its window is not minimised',
          ),
      );
    if (take.cut) call.warn('the recording reached its size limit, and ends there');
    const out = input.out ?? take.out ?? stampedName('recording', 'mp4');
    // The last frame comes twice, because ffmpeg ignores the duration of the last entry.
    writeFileSync(
      join(folder, 'frames.txt'),
      [...frames, ...frames.slice(-1)]
        .map(({ name, ms }) => `file ${name}\nduration ${Math.max(ms, 1) / 1000}\n`)
        .join(''),
    );
    call.progress('encoding…');
    const video = `video${extname(out) || '.mp4'}`;
    const encoded = await call.untimed(encode(folder, video, call.signal));
    const path = encoded
      ? await call.writeFile(out, readFileSync(join(folder, video)))
      : resolve(`${out.replace(/\.\w+$/, '')}-frames`);
    if (!encoded) {
      mkdirSync(path);
      await cp(folder, path, { recursive: true });
      call.warn(
        `ffmpeg is not installed, so the result is ${plural(frames.length, 'frame')}; frames.txt has their durations`,
      );
    }
    await discard();
    return { path, frames: frames.length, durationMs: frames.reduce((sum, { ms }) => sum + ms, 0), encoded };
  },
  text: ({ path }) => path,
});
