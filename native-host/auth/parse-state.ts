import { decodeValue } from '../injected/storage/value-codec.ts';
import { checkShape, parseJson } from '../shared/command/json-file.ts';
import { type AuthState, STATE_VERSION, stateSchema } from '../shared/protocol/auth-state.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { plural } from '../shared/text/layout.ts';
import { refuseMaskedValue } from '../shared/text/masking/refuse-mask.ts';
import { parseNetscape } from './netscape.ts';
import { unreadKeys } from './unread-keys.ts';

const AGAIN = 'correct it there, or export the state again';

function checkVersion(content: unknown, file: string): void {
  const version =
    (content as { metadata?: { schemaVersion?: unknown } } | null)?.metadata?.schemaVersion ?? STATE_VERSION;
  if (!Number.isInteger(version))
    throw new TabwireError('bad_state', `${file}: metadata.schemaVersion must be a whole number`, AGAIN);
  if ((version as number) <= STATE_VERSION) return;
  throw new TabwireError(
    'bad_state',
    `${file}: metadata.schemaVersion is ${version}, and this Tabwire reads up to ${STATE_VERSION}`,
    'update the tabwire package',
  );
}

async function checkEncodings({ origins }: AuthState, file: string): Promise<void> {
  const records = origins.flatMap(({ indexedDB }, a) =>
    indexedDB.flatMap(({ stores }, b) =>
      stores.flatMap((store, c) =>
        store.records.map((record, d) => ({
          record,
          place: `origins[${a}].indexedDB[${b}].stores[${c}].records[${d}]`,
        })),
      ),
    ),
  );
  for (const { record, place } of records) {
    for (const key of ['keyEncoded', 'valueEncoded'] as const) {
      if (record[key] === undefined) continue;
      await decodeValue(record[key]).catch(() =>
        Promise.reject(new TabwireError('bad_state', `${file}: ${place}.${key} cannot be decoded`, AGAIN)),
      );
    }
  }
}

/**
 * Older Playwrights write nothing for a key or a value that is falsy, so such a record cannot be put back. In a file
 * with `metadata`, which Playwright does not write, or in a store of objects, the gap is damage.
 */
function dropIncompleteRecords({ origins }: AuthState, file: string, mayBePlaywrights: boolean): string[] {
  return origins.flatMap(({ indexedDB }, a) =>
    indexedDB.flatMap(({ name, stores }, b) =>
      stores.flatMap((store, c) => {
        const inline = (store.keyPathArray ?? store.keyPath) !== undefined;
        const complete = store.records.filter((record, d) => {
          const hasKey = inline || store.autoIncrement || 'key' in record || 'keyEncoded' in record;
          const hasValue = 'value' in record || 'valueEncoded' in record;
          if ((hasKey && hasValue) || (mayBePlaywrights && !inline)) return hasKey && hasValue;
          const place = `origins[${a}].indexedDB[${b}].stores[${c}].records[${d}]`;
          throw new TabwireError('bad_state', `${file}: ${place} needs a ${hasValue ? 'key' : 'value'}`, AGAIN);
        });
        const dropped = store.records.length - complete.length;
        store.records = complete;
        return dropped === 0
          ? []
          : `${file}: left out ${plural(dropped, 'record')} of IndexedDB ${name}/${store.name} without a key or a value; older Playwrights do not save 0, false, null or ""`;
      }),
    ),
  );
}

/** Reads any of the formats that hold a login, and checks all of it. `warnings` name what will not be loaded. */
export async function parseState(text: string, file: string): Promise<AuthState & { warnings: string[] }> {
  const content = /^\s*([[{]|$)/.test(text)
    ? parseJson(text, file, 'bad_state', 'export the state again')
    : parseNetscape(text, file);
  checkVersion(content, file);
  const given = (Array.isArray(content) ? { cookies: content } : content) as object;
  const state = checkShape(stateSchema, given, file, 'bad_state', AGAIN, /^\s*\{/.test(text) ? text : undefined);
  // What `auth cookies --json` prints has the shape of a state, and would overwrite a login with masks.
  for (const { name, value } of state.cookies) refuseMaskedValue(name, value);
  await checkEncodings(state, file);
  if (state.cookies.length + state.origins.length === 0)
    throw new TabwireError(
      'bad_state',
      `${file} holds no cookies and no storage`,
      'log in, then export the state again',
    );
  const warnings = dropIncompleteRecords(state, file, !('metadata' in given));
  const unread = unreadKeys(given).map((key) => (key === 'credentials' ? 'credentials (passkeys)' : key));
  if (unread.length > 0) warnings.push(`${file}: left out, because Tabwire cannot load it: ${unread.join(', ')}`);
  return { ...state, warnings };
}
