/** Shortens the trial of a database: where a store is sure to take all records if it takes one, one stands for them. */
import { decodeValue } from '../injected/storage/value-codec.ts';
import type { Database, Store } from '../shared/protocol/auth-state.ts';

const isSimple = (key: unknown): boolean => typeof key === 'string' || Number.isFinite(key);
const areDistinct = (keys: unknown[]): boolean => keys.every(isSimple) && new Set(keys).size === keys.length;
const fieldOf = (value: unknown, name: string): unknown =>
  typeof value === 'object' && value !== null ? Object.getOwnPropertyDescriptor(value, name)?.value : undefined;

/** Only a key can get a record refused. In any doubt the answer is no, and the browser is asked about each. */
async function areAlike({ keyPath, keyPathArray, indexes, records }: Store): Promise<boolean> {
  if (keyPathArray) return false;
  const keys = records.map((record) => ('keyEncoded' in record ? record.keyEncoded : record.key));
  const values: unknown[] = [];
  for (const record of records)
    values.push('valueEncoded' in record ? await decodeValue(record.valueEncoded) : record.value);
  const areDistinctAt = (path: string): boolean => {
    const names = path.split('.');
    return areDistinct(values.map((value) => names.reduce(fieldOf, value)));
  };
  return (
    (keyPath === undefined ? areDistinct(keys) : keys.every((key) => key === undefined) && areDistinctAt(keyPath)) &&
    indexes.every((index) => !index.unique || (!index.keyPathArray && !!index.keyPath && areDistinctAt(index.keyPath)))
  );
}

export function sampleRecords(databases: Database[]): Promise<Database[]> {
  const sample = async (store: Store): Promise<Store> =>
    (await areAlike(store)) ? { ...store, records: store.records.slice(0, 1) } : store;
  return Promise.all(databases.map(async (it) => ({ ...it, stores: await Promise.all(it.stores.map(sample)) })));
}
