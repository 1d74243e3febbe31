import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { VERSION } from '../native-host/shared/protocol/identity.ts';

const FOLDER = 'dist/extension';

/** The built extension as the Chrome Web Store takes it: without the pinned key, since the store gives its own. */
export function storeZip(): Uint8Array {
  const names = (readdirSync(FOLDER, { recursive: true }) as string[]).filter(
    (name) => !name.startsWith('.') && !name.endsWith('.map') && statSync(join(FOLDER, name)).isFile(),
  );
  const files = Object.fromEntries(names.map((name) => [name.replaceAll('\\', '/'), readFileSync(join(FOLDER, name))]));
  const { key: _, ...manifest } = JSON.parse(String(files['manifest.json']));
  return zipSync({ ...files, 'manifest.json': Buffer.from(JSON.stringify(manifest, null, 2)) });
}

export async function main(): Promise<void> {
  const name = `tabwire-extension-${VERSION}.zip`;
  writeFileSync(name, storeZip());
  console.log(name);
}
