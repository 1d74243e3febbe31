/**
 * Drops the entries that were added first, until `limit` are left. This is no LRU cache: reading an entry does not
 * keep it. It also runs in the page and the extension, where a library would add to every start.
 */
export function evictOldest<Key>(entries: Map<Key, unknown> | Set<Key>, limit: number): void {
  for (const key of entries.size > limit ? entries.keys() : []) {
    entries.delete(key);
    if (entries.size <= limit) return;
  }
}
