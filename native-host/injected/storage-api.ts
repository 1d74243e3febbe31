/** What the host calls in a page for its stored data, and for requests made as its user. */
export {
  databasesAtStake,
  listDatabases,
  readDatabases,
  rehearseDatabases,
  requireWritable,
  writeDatabases,
} from './storage/indexed-db.ts';
export { endRequest, readPart, startRequest } from './storage/requests.ts';
export { readItems, removeItems, writeItems } from './storage/web-storage.ts';
