/** What the host calls in a page for its stored data, and for requests made as its user. */
import * as idb from './storage/indexed-db.ts';

export { filledAmong, listDatabases, readDatabases } from './storage/indexed-db.ts';
export { filesAtStake, writeFiles } from './storage/opfs.ts';
export { endRequest, readPart, startRequest } from './storage/requests.ts';
export { readItems, removeItems, writeItems } from './storage/web-storage.ts';

// Databases arrive as JSON text, because `chrome.debugger` drops the null properties of an argument.
export const databasesAtStake = (json: string) => idb.databasesAtStake(JSON.parse(json));
export const rehearseDatabases = (json: string, checkUse: boolean) => idb.rehearseDatabases(JSON.parse(json), checkUse);
export const trySamples = (json: string) => idb.trySamples(JSON.parse(json));
export const requireWritable = (json: string) => idb.requireWritable(JSON.parse(json));
export const writeDatabases = (json: string) => idb.writeDatabases(JSON.parse(json));
