import type { TabCall } from './tab-call.ts';

/**
 * Emits what `next` has to give until the stream ends or `limit` items are out. `next` returns undefined when it
 * has nothing, and is asked again when the watcher changes. Pulling at the client's pace means that a slow client
 * makes the host hold nothing more.
 */
export async function follow<Item extends object>(
  call: TabCall,
  next: () => Item[] | undefined | Promise<Item[] | undefined>,
  limit = Number.POSITIVE_INFINITY,
): Promise<void> {
  let news = false;
  call.defer(
    call.watcher.events.on('change', () => {
      news = true;
    }),
  );
  const pump = async (): Promise<void> => {
    for (let left = limit; left > 0; ) {
      news = false;
      const items = await next();
      for (const item of items?.slice(0, left) ?? []) await call.emit(item);
      if (items) left -= items.length;
      else await call.waitFor(() => news);
    }
  };
  await Promise.race([call.streamEnd(), pump()]);
}
