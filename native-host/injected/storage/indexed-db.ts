import type { Database, Store } from '../../shared/protocol/auth-state.ts';
import { PageError } from '../page-error.ts';
import { decodeValue, encodeValue } from './value-codec.ts';

const BLOCKED_MS = 3000;

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

const pathOf = (path: string | string[] | null): Pick<Store, 'keyPath' | 'keyPathArray'> =>
  typeof path === 'string' ? { keyPath: path } : path ? { keyPathArray: [...path] } : {};

function schemaOf(store: IDBObjectStore): Omit<Store, 'records'> {
  const indexes = [...store.indexNames].map((name) => store.index(name));
  return {
    name: store.name,
    autoIncrement: store.autoIncrement,
    ...pathOf(store.keyPath),
    indexes: indexes.map(({ name, keyPath, multiEntry, unique }) => ({ name, ...pathOf(keyPath), multiEntry, unique })),
  };
}

async function inDatabase<T>(
  name: string,
  work: (database: IDBDatabase, stores: IDBObjectStore[]) => Promise<T>,
  mode?: IDBTransactionMode,
): Promise<T> {
  const database = await settled(indexedDB.open(name));
  try {
    const names = [...database.objectStoreNames];
    const transaction = names.length > 0 ? database.transaction(names, mode) : undefined;
    return await work(database, transaction ? names.map((store) => transaction.objectStore(store)) : []);
  } finally {
    database.close();
  }
}

async function databaseNames(): Promise<string[]> {
  return (await indexedDB.databases()).flatMap(({ name }) => name ?? []).sort();
}

export async function listDatabases(): Promise<
  { name: string; version: number; stores: { name: string; count: number }[] }[]
> {
  const counted = (store: IDBObjectStore) => settled(store.count()).then((count) => ({ name: store.name, count }));
  return Promise.all(
    (await databaseNames()).map((name) =>
      inDatabase(name, async ({ version }, stores) => ({
        name,
        version,
        stores: await Promise.all(stores.map(counted)),
      })),
    ),
  );
}

/** The names of those that exist and hold a record. */
export async function filledAmong(names: string[]): Promise<string[]> {
  const filled: string[] = [];
  for (const name of await databaseNames()) {
    if (!names.includes(name)) continue;
    const counts = await inDatabase(name, (_, stores) => Promise.all(stores.map((store) => settled(store.count()))));
    if (counts.some((count) => count > 0)) filled.push(name);
  }
  return filled;
}

const isBinary = (key: IDBValidKey): boolean => (Array.isArray(key) ? key.some(isBinary) : key instanceof ArrayBuffer);

/** `kinds` has, for each `database/store`, the classes of the values in it. */
export async function readDatabases(
  only?: string,
): Promise<{ databases: Database[]; losses: string[]; kinds: Record<string, string[]> }> {
  const kinds: Record<string, string[]> = {};
  const losses = new Set<string>();
  const readStore = async (store: IDBObjectStore): Promise<Store> => {
    const schema = schemaOf(store);
    const place = `${store.transaction.db.name}/${store.name}`;
    const lose = (what: string): void => void losses.add(`IndexedDB ${place} holds ${what}`);
    const [keys, values] = await Promise.all([settled(store.getAllKeys()), settled(store.getAll())]);
    const held = new Set(keys.some(isBinary) ? ['binary key'] : []);
    const field = async (name: string, value: unknown): Promise<object> => {
      const { plain, encoded, kinds: inValue } = await encodeValue(value, lose);
      if (name === 'value') for (const kind of inValue) held.add(kind);
      return plain ? { [name]: value } : { [`${name}Encoded`]: encoded };
    };
    const records = values.map(async (value, at) => ({
      ...(store.keyPath === null && (await field('key', keys[at]))),
      ...(await field('value', value)),
    }));
    const read = { ...schema, records: await Promise.all(records) };
    kinds[place] = [...held].sort();
    return read;
  };
  const names = (await databaseNames()).filter((name) => only === undefined || name === only);
  const databases = await Promise.all(
    names.map((name) =>
      inDatabase(name, async ({ version }, stores) => ({
        name,
        version,
        stores: await Promise.all(stores.map(readStore)),
      })),
    ),
  );
  return { databases, losses: [...losses], kinds };
}

type Row = [value: unknown, key: IDBValidKey | undefined];
type Rows = Map<string, Row[]>;

async function decodeRows({ stores }: Database): Promise<Rows> {
  const row = async (record: Store['records'][number]): Promise<Row> => [
    'valueEncoded' in record ? await decodeValue(record.valueEncoded) : record.value,
    ('keyEncoded' in record ? await decodeValue(record.keyEncoded) : record.key) as IDBValidKey | undefined,
  ];
  return new Map(
    await Promise.all(stores.map(async ({ name, records }) => [name, await Promise.all(records.map(row))] as const)),
  );
}

/** One value has several encodings, so records that are spelled differently are compared in today's. */
async function hasSameRecords(one: Database, other: Database): Promise<boolean> {
  const spelled = ({ stores }: Database): string => JSON.stringify(stores.map(({ records }) => records));
  const respelled = async (database: Database): Promise<string> => {
    const stores = [...(await decodeRows(database)).values()];
    return JSON.stringify((await encodeValue(stores, () => undefined)).encoded);
  };
  return spelled(one) === spelled(other) || (await respelled(one)) === (await respelled(other));
}

function create(name: string, { version, stores }: Database, rows: Rows, commit = true): Promise<void> {
  const opening = indexedDB.open(name, version);
  let failure: unknown;
  let calledOff = false;
  opening.onupgradeneeded = () => {
    try {
      for (const { name: storeName, autoIncrement, keyPath, keyPathArray, indexes } of stores) {
        const store = opening.result.createObjectStore(storeName, { autoIncrement, keyPath: keyPathArray ?? keyPath });
        for (const index of indexes) store.createIndex(index.name, index.keyPathArray ?? index.keyPath ?? '', index);
        for (const [value, key] of rows.get(storeName) ?? []) store.add(value, key);
      }
      calledOff = !commit;
      if (calledOff) opening.transaction?.abort();
    } catch (error) {
      failure = error;
      opening.transaction?.abort();
    }
  };
  return settled(opening).then(
    (database) => database.close(),
    (error) => (calledOff ? undefined : Promise.reject(failure ?? error)),
  );
}

async function hasSameShape({ name, version, stores }: Database): Promise<boolean> {
  const shape = (list: Omit<Store, 'records'>[]): string =>
    JSON.stringify(
      list
        .map((it) => [
          it.name,
          it.autoIncrement,
          it.keyPathArray ?? it.keyPath,
          it.indexes.map((index) => index.name).sort(),
        ])
        .sort(),
    );
  return inDatabase(
    name,
    async (database, held) => database.version === version && shape(held.map(schemaOf)) === shape(stores),
  );
}

/** A delete cannot be called off once it is waiting, so an upgrade that is then aborted finds out whether it would wait. */
async function requireUnused(name: string): Promise<void> {
  const opening = indexedDB.open(name, Number.MAX_SAFE_INTEGER);
  const free = await new Promise((resolve) => {
    opening.onupgradeneeded = () => opening.transaction?.abort();
    opening.onerror = () => resolve(true);
    setTimeout(resolve, BLOCKED_MS, false);
  });
  if (!free)
    throw new PageError(
      'database_in_use',
      `another tab of ${location.origin} holds the database "${name}" open`,
      "close the site's other tabs, then load again",
    );
}

async function tryOut(database: Database, commit: boolean): Promise<void> {
  const spare = `tabwire-trial-${Math.random()}`;
  try {
    await create(spare, database, await decodeRows(database), commit);
  } catch (error) {
    throw new PageError(
      'bad_state',
      `the database "${database.name}" of ${location.origin} cannot be written: ${(error as Error).message}`,
      'export the state again',
    );
  } finally {
    if (commit) await settled(indexedDB.deleteDatabase(spare));
  }
}

/** Writes each database under a spare name, which shows every fault while the real ones are still untouched. */
export async function rehearseDatabases(databases: Database[], checkUse: boolean): Promise<void> {
  for (const database of databases) if (!(await isAlreadyHeld(database))) await tryOut(database, true);
  if (checkUse) await requireWritable(databases);
}

/** For stores of one record at most, whose faults show at once. Nothing is committed, so the page may go at any time. */
export async function trySamples(databases: Database[]): Promise<void> {
  for (const database of databases) await tryOut(database, false);
}

export async function requireWritable(databases: Database[]): Promise<void> {
  const existing = await databaseNames();
  for (const database of databases) {
    if (existing.includes(database.name) && !(await hasSameShape(database))) await requireUnused(database.name);
  }
}

/** Such a database is left alone, for it may hold what a state file cannot, such as a key that cannot be extracted. */
async function isAlreadyHeld(database: Database): Promise<boolean> {
  const [held] = (await readDatabases(database.name)).databases;
  return held !== undefined && (await hasSameRecords(held, database)) && hasSameShape(database);
}

/** The names of the databases that would lose something if these were written. */
export async function databasesAtStake(databases: Database[]): Promise<string[]> {
  const names: string[] = [];
  for (const database of databases) {
    const {
      databases: [held],
      losses,
    } = await readDatabases(database.name);
    if (!held?.stores.some(({ records }) => records.length > 0)) continue;
    if (!(await hasSameRecords(held, database)) || (losses.length > 0 && !(await hasSameShape(database))))
      names.push(database.name);
  }
  return names;
}

export async function writeDatabases(databases: Database[]): Promise<void> {
  const existing = await databaseNames();
  for (const database of databases) {
    if (await isAlreadyHeld(database)) continue;
    const rows = await decodeRows(database);
    if (!existing.includes(database.name) || !(await hasSameShape(database))) {
      await settled(indexedDB.deleteDatabase(database.name));
      await create(database.name, database, rows);
      continue;
    }
    // In one transaction, which the site's other tabs do not block.
    const refill = (_: IDBDatabase, stores: IDBObjectStore[]): Promise<unknown> =>
      new Promise((oncomplete, fail) => {
        for (const store of stores) {
          store.clear();
          for (const [value, key] of rows.get(store.name) ?? []) store.add(value, key);
        }
        const transaction = stores[0]?.transaction;
        if (transaction) Object.assign(transaction, { oncomplete, onabort: () => fail(transaction.error) });
        else oncomplete(undefined);
      });
    await inDatabase(database.name, refill, 'readwrite');
  }
}
