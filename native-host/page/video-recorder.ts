import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makePrivateFolder } from '../shared/home/home.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import { FocusEmulation } from '../watcher/focus-emulation.ts';
import { Screencast } from '../watcher/screencast.ts';
import type { Watcher } from '../watcher/watcher.ts';

export interface VideoOptions {
  folder: string;
  out?: string;
  frames: { path: string; time: number }[];
  /** Set when frames stopped being kept, or when it was stopped. */
  endedAt?: number;
  cut?: boolean;
  release(): void;
}

/** A video in the making. Its frames wait on disk, in the private home. */
export class Recording {
  take?: VideoOptions;

  constructor(private readonly watcher: Watcher) {
    watcher.events.on('ended', () => this.discard());
  }

  start(out: string | undefined): void {
    const { watcher } = this;
    const folder = mkdtempSync(join(makePrivateFolder(watcher.host.home, 'recordings'), `${process.pid}-`));
    const awake = watcher.part(FocusEmulation).hold();
    awake.awake.catch(debugError);
    let bytes = 0;
    const holds = [
      awake.release,
      watcher.part(Screencast).hold({ format: 'jpeg', quality: 80 }),
      watcher.cdp.on('Page.screencastFrame', ({ data }) => {
        const path = join(folder, `${take.frames.length}.jpg`);
        writeFileSync(path, data, 'base64');
        take.frames.push({ path, time: Date.now() });
        bytes += data.length * 0.75;
        take.cut = bytes > LIMITS.recordingBytes;
        if (take.cut) take.release();
        watcher.changed();
      }),
    ];
    const release = (): void => {
      take.endedAt ??= Date.now();
      for (const letGo of holds.splice(0)) letGo();
    };
    const take: VideoOptions = { folder, out, frames: [], release };
    this.take = take;
    watcher.alterations.set('recording', 'recording video');
  }

  discard(): void {
    this.take?.release();
    if (this.take) rmSync(this.take.folder, { recursive: true, force: true });
    this.take = undefined;
    this.watcher.alterations.delete('recording');
  }
}
