export type StorageArea = 'localStorage' | 'sessionStorage';

export interface StorageItem {
  name: string;
  value: string;
}

export function readItems(area: StorageArea): StorageItem[] {
  const storage = window[area];
  const names = Array.from({ length: storage.length }, (_, at) => storage.key(at) as string);
  return names.sort().map((name) => ({ name, value: storage.getItem(name) as string }));
}
