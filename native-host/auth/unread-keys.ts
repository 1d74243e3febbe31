/** Finds the parts of a state file that loading does not use, so that none is dropped without a word. */

interface Keys {
  [key: string]: Keys | true;
}

const keys = (names: string, lists: Keys = {}): Keys => ({
  ...Object.fromEntries(names.split(' ').map((name) => [name, true])),
  ...lists,
});

const item = keys('name value');
const database = keys('name version', {
  stores: keys('name autoIncrement keyPath keyPathArray', {
    records: keys('key keyEncoded value valueEncoded'),
    indexes: keys('name keyPath keyPathArray multiEntry unique'),
  }),
});
const COOKIE = [
  'name value domain path secure httpOnly hostOnly session expires expirationDate expiry sameSite',
  'sameSiteUnspecified priority partitionKey _crHasCrossSiteAncestor',
  // The bookkeeping of browsers and cookie editors, which is no part of a login.
  'id storeId size sameParty sourceScheme sourcePort',
];
const KNOWN = keys('ok url origin metadata', {
  cookies: keys(COOKIE.join(' ')),
  origins: keys('origin', {
    localStorage: item,
    sessionStorage: item,
    indexedDB: database,
    emptyDatabases: database,
    opfs: keys('path type base64'),
  }),
});

const isEmpty = (value: unknown): boolean => value === null || value === '' || (Array.isArray(value) && !value.length);

/** `content` has passed the state's schema. A key of a list's items is named once, as `origins[].key`. */
export function unreadKeys(content: object, known = KNOWN, prefix = ''): string[] {
  const found = Object.entries(content).flatMap(([key, value]): string[] => {
    const inner = Object.hasOwn(known, key) ? known[key] : undefined;
    if (!inner) return isEmpty(value) ? [] : [prefix + key];
    return inner === true ? [] : (value as object[]).flatMap((it) => unreadKeys(it, inner, `${prefix}${key}[].`));
  });
  return [...new Set(found)];
}
