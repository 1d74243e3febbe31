/** The origin private file system (OPFS). */
import type { FileEntry } from '../../shared/protocol/auth-state.ts';
import { PageError } from '../page-error.ts';
import { fromBase64, toBase64 } from './value-codec.ts';

async function handleOf({ path, type }: FileEntry, create: boolean): Promise<FileSystemFileHandle | undefined> {
  if (!isSecureContext) throw new Error('only https and localhost have that file system');
  const folders = path.split('/');
  const file = type === 'file' ? folders.pop() : undefined;
  let folder = await navigator.storage.getDirectory();
  for (const name of folders) folder = await folder.getDirectoryHandle(name, { create });
  return file === undefined ? undefined : folder.getFileHandle(file, { create });
}

const unwritable = ({ path }: FileEntry, error: unknown): PageError =>
  new PageError(
    'bad_state',
    `the OPFS ${JSON.stringify(path)} of ${location.origin} cannot be written: ${(error as Error).message}`,
    "close the site's other tabs and load again, or take the entry out of `opfs` in the state file",
  );

/** The paths of the files that would be replaced. It throws where a file is in the way of a folder, or the reverse. */
export async function filesAtStake(entries: FileEntry[]): Promise<string[]> {
  const paths: string[] = [];
  for (const entry of entries) {
    try {
      const held = await (await handleOf(entry, false))?.getFile();
      if (held && toBase64(new Uint8Array(await held.arrayBuffer())) !== entry.base64) paths.push(entry.path);
    } catch (error) {
      if ((error as Error).name !== 'NotFoundError') throw unwritable(entry, error);
    }
  }
  return paths;
}

export async function writeFiles(entries: FileEntry[]): Promise<void> {
  for (const entry of entries) {
    try {
      const stream = await (await handleOf(entry, true))?.createWritable();
      await stream?.write(fromBase64(entry.base64 ?? ''));
      await stream?.close();
    } catch (error) {
      throw unwritable(entry, error);
    }
  }
}
