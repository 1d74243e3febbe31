/** The state file, and the looser shapes that other tools give its parts. */
import { z } from 'zod';

/** The newest version that is read. A file is written with the oldest one that can hold it. */
export const STATE_VERSION = 2;

const SAME_SITE: Record<string, 'Strict' | 'Lax' | 'None'> = {
  strict: 'Strict',
  lax: 'Lax',
  none: 'None',
  norestriction: 'None',
};
const folded = (spelling: string): string => spelling.normalize('NFKC').toLowerCase().replace(/\P{L}/gu, '');
const sameSite = z
  .string()
  .refine(
    (spelling) => Object.hasOwn(SAME_SITE, folded(spelling)) || /^(unspecified|default|)$/.test(folded(spelling)),
    'must be Strict, Lax or None',
  )
  .transform((spelling) => SAME_SITE[folded(spelling)]);
const expiry = z.union([
  z.number(),
  z
    .string()
    .refine((date) => !Number.isNaN(Date.parse(date)), 'must be a time')
    .transform((date) => Date.parse(date) / 1000),
]);

export interface Cookie {
  name: string;
  value: string;
  /** With a leading dot it also goes to subdomains. */
  domain: string;
  path: string;
  secure: boolean;
  httpOnly: boolean;
  session: boolean;
  /** In seconds; -1 for a session cookie. */
  expires: number;
  sameSite: 'Strict' | 'Lax' | 'None';
  /** The cookie has no SameSite attribute. Playwright needs one, so `sameSite` then says Lax. */
  sameSiteUnspecified?: true;
  priority?: 'Low' | 'Medium' | 'High';
  /** The top-level site of a partitioned cookie. This key and the next are Playwright's. */
  partitionKey?: string;
  _crHasCrossSiteAncestor?: boolean;
}

export const cookieSchema = z
  .object({
    name: z.string(),
    value: z.string(),
    domain: z.string().regex(/^\.?[^\s/;]+$/, 'must be a host name'),
    path: z.string().nullish(),
    secure: z.boolean().nullish(),
    httpOnly: z.boolean().nullish(),
    hostOnly: z.boolean().nullish(),
    session: z.boolean().nullish(),
    expires: expiry.nullish(),
    expirationDate: expiry.nullish(),
    expiry: expiry.nullish(),
    sameSite: sameSite.nullish(),
    sameSiteUnspecified: z.boolean().optional(),
    priority: z.enum(['Low', 'Medium', 'High']).optional(),
    partitionKey: z
      .union([
        z.string(),
        z.object({ topLevelSite: z.string().optional(), hasCrossSiteAncestor: z.boolean().optional() }),
      ])
      .nullish(),
    _crHasCrossSiteAncestor: z.boolean().optional(),
  })
  .transform((given): Cookie => {
    const time = given.expires ?? given.expirationDate ?? given.expiry ?? -1;
    const session = given.session === true || time <= 0;
    const bare = given.domain.replace(/^\./, '');
    const partition =
      typeof given.partitionKey === 'string'
        ? { topLevelSite: given.partitionKey, hasCrossSiteAncestor: given._crHasCrossSiteAncestor }
        : given.partitionKey;
    return {
      name: given.name,
      value: given.value,
      domain: given.hostOnly === true ? bare : given.hostOnly === false ? `.${bare}` : given.domain,
      path: given.path || '/',
      secure: given.secure ?? false,
      httpOnly: given.httpOnly ?? false,
      session,
      // Some exporters count in ms.
      expires: session ? -1 : time > 1e12 ? time / 1000 : time,
      sameSite: given.sameSite ?? 'Lax',
      ...((given.sameSiteUnspecified || !given.sameSite) && { sameSiteUnspecified: true }),
      ...(given.priority && given.priority !== 'Medium' && { priority: given.priority }),
      ...(partition?.topLevelSite && {
        partitionKey: partition.topLevelSite,
        _crHasCrossSiteAncestor: partition.hasCrossSiteAncestor ?? true,
      }),
    };
  });

const keyPaths = { keyPath: z.string().optional(), keyPathArray: z.array(z.string()).optional() };
const record = z.object({
  key: z.unknown().optional(),
  keyEncoded: z.unknown().optional(),
  value: z.unknown().optional(),
  valueEncoded: z.unknown().optional(),
});
const store = z.object({
  name: z.string(),
  autoIncrement: z.boolean(),
  ...keyPaths,
  records: z.array(record),
  indexes: z.array(z.object({ name: z.string(), ...keyPaths, multiEntry: z.boolean(), unique: z.boolean() })),
});
const database = z.object({ name: z.string(), version: z.int().min(1), stores: z.array(store) });
const fileEntry = z
  .object({
    path: z
      .string()
      .refine((path) => path.split('/').every((name) => !/^\.{0,2}$|\\/.test(name)), 'must be a path such as a/b.txt'),
    type: z.enum(['file', 'directory']),
    base64: z.base64().optional(),
  })
  .refine(({ type, base64 }) => type === 'directory' || base64 !== undefined, 'needs base64');
const items = z.array(z.object({ name: z.string(), value: z.string() })).default([]);
const webAddress = z
  .string()
  .refine((url) => /^https?:/.test(url) && URL.canParse(url), 'must be an http or https address');

const originState = z
  .object({
    origin: webAddress.transform((url) => new URL(url).origin),
    localStorage: items,
    sessionStorage: items,
    indexedDB: z.array(database).default([]),
    /** Databases without stores. Playwright 1.51 refuses a file that has one in `indexedDB`. */
    emptyDatabases: z.array(database).default([]),
    opfs: z.array(fileEntry).default([]),
  })
  .transform(({ emptyDatabases, ...state }) => ({ ...state, indexedDB: [...state.indexedDB, ...emptyDatabases] }));

export const stateSchema = z.object({
  url: webAddress.optional(),
  cookies: z.array(cookieSchema),
  origins: z.array(originState).default([]),
});

export type Store = z.output<typeof store>;
export type Database = z.output<typeof database>;
export type FileEntry = z.output<typeof fileEntry>;
export type OriginState = z.output<typeof originState>;
export type AuthState = z.output<typeof stateSchema>;
