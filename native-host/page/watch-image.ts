import type { TabCall } from '../call/tab-call.ts';
import { Screencast } from '../watcher/screencast.ts';
import { isPageChange } from '../watcher/session.ts';

const HISTORY = 3;
const PAUSE_MS = 250;

/** Rewrites `path` whenever the picture changes. The ones before it are kept as `name.1.png` and so on. */
export async function watchImage(call: TabCall, path: string, capture: () => Promise<Buffer>): Promise<void> {
  const recent: Buffer[] = [];
  let drawn = true;
  call.defer(call.watcher.part(Screencast).hold({ format: 'jpeg', quality: 1, maxWidth: 32, maxHeight: 32 }));
  call.on('Page.screencastFrame', () => {
    drawn = true;
  });
  const loop = async (): Promise<void> => {
    for (; ; await call.sleep(PAUSE_MS)) {
      await call.waitFor(() => drawn && !call.watcher.blockers.current && !call.watcher.obstacle);
      drawn = false;
      const image = await capture().catch((error) =>
        isPageChange(error) || call.watcher.blockers.current ? undefined : Promise.reject(error),
      );
      if (!image || recent[0]?.equals(image)) continue;
      recent.unshift(image);
      recent.splice(HISTORY + 1);
      for (const [age, old] of [...recent.entries()].slice(1))
        await call.caller.writeFile(path.replace(/(\.\w+)?$/, `.${age}$1`), old);
      await call.emit({ path: await call.caller.writeFile(path, image), time: Date.now() });
    }
  };
  await Promise.race([call.streamEnd(), loop()]);
}
