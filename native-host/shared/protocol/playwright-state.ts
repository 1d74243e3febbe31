/** What the versions of Playwright, from 1.51 on, make of a state file. */
import type { OriginState } from './auth-state.ts';

const NOTICE = 'the file keeps it for Tabwire';

const FIRST_RESTORED: [kind: RegExp, version: string | undefined][] = [
  [/^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/, '1.52'],
  [/^ArrayBuffer$/, '1.59'],
  [/^(Map|Set)$/, '1.64'],
  [/^(Blob|File|DataView|CryptoKey)$/, undefined],
];

function consequence(kind: string): string | undefined {
  if (kind === 'binary key') return 'for which Playwright before 1.59 may refuse the whole file';
  const limit = FIRST_RESTORED.find(([pattern]) => pattern.test(kind));
  return limit && `which Playwright ${limit[1] ? `before ${limit[1]} ` : ''}does not restore`;
}

/** `kinds` has the classes of the values in each store. */
export function playwrightWarnings(kinds: Record<string, string[]>): string[] {
  return Object.entries(kinds).flatMap(([place, held]) =>
    held.flatMap((kind) => {
      const outcome = consequence(kind);
      return outcome
        ? `IndexedDB ${place} holds ${/^[AI]/.test(kind) ? 'an' : 'a'} ${kind}, ${outcome}; ${NOTICE}`
        : [];
    }),
  );
}

/** A login that goes from one watcher to another never meets Playwright. */
export const isPlaywrightWarning = (text: string): boolean => text.endsWith(NOTICE);

export function forPlaywright({ opfs: _, indexedDB, ...state }: OriginState) {
  const emptyDatabases = indexedDB.filter(({ stores }) => stores.length === 0);
  return {
    ...state,
    indexedDB: indexedDB.filter(({ stores }) => stores.length > 0),
    ...(emptyDatabases.length > 0 && { emptyDatabases }),
  };
}
