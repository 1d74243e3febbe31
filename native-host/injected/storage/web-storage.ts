import { PageError } from '../page-error.ts';

export type StorageArea = 'localStorage' | 'sessionStorage';

export interface StorageItem {
  name: string;
  value: string;
}

function storageOf(area: StorageArea): Storage {
  try {
    return window[area];
  } catch {
    throw new PageError(
      'no_storage',
      `this page has no ${area}`,
      'go to a page of the site, and check that the browser lets it store data',
    );
  }
}

export function readItems(area: StorageArea): StorageItem[] {
  const storage = storageOf(area);
  const names = Array.from({ length: storage.length }, (_, at) => storage.key(at) as string);
  return names.sort().map((name) => ({ name, value: storage.getItem(name) as string }));
}

/** All of the items, or none. */
export function writeItems(area: StorageArea, items: StorageItem[]): void {
  const storage = storageOf(area);
  const before = items.map(({ name }) => [name, storage.getItem(name)] as const);
  try {
    for (const { name, value } of items) storage.setItem(name, value);
  } catch {
    for (const [name] of before) storage.removeItem(name);
    for (const [name, value] of before) if (value !== null) storage.setItem(name, value);
    throw new PageError('storage_full', `${area} of ${location.origin} has no room for that`, 'remove some keys first');
  }
}

export function removeItems(area: StorageArea, names: string[]): void {
  for (const name of names) storageOf(area).removeItem(name);
}
