/** Gets the caller's files into the page: by their paths where Chrome allows that, and otherwise in parts. */
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { lookup } from 'mrmime';
import type { TabCall } from '../call/tab-call.ts';
import type { PageFile } from '../injected/input/files.ts';
import { backendNodeOf, pageIn } from '../page/elements/page-api.ts';
import { Refs } from '../page/elements/refs.ts';
import { toBrowserPath } from '../shared/home/wsl-paths.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput, codeOf, TabwireError } from '../shared/protocol/errors.ts';
import { formatBytes, LIMITS, MiB, tooLarge } from '../shared/protocol/limits.ts';
import type { FileListing } from '../shared/protocol/socket.ts';
import type { Frame } from '../watcher/frame.ts';
import { type Attempt, ready } from './deliver.ts';
import { click, isOver } from './gestures.ts';

/** Its base64 fits one message to the extension. */
const PART_BYTES = 720 * 1024;
const PARTS_IN_FLIGHT = 3;
/** A smaller file is copied, so that it may be deleted before the page reads it. */
const LEAST_BY_PATH = 4 * MiB;
const CHOOSER_MS = 2000;

export interface Upload {
  /** `content` is there if the caller could only send it whole. */
  files: (FileListing['files'][number] & { content?: Buffer })[];
  /** Set if one folder was named. */
  folder?: string;
}

export async function listUpload(call: TabCall, paths: string[]): Promise<Upload> {
  const list = async (path: string): Promise<FileListing | Upload> => {
    const listed = (path !== '-' && (await call.caller.listFiles?.(path))) || (await call.caller.readFile(path));
    return Buffer.isBuffer(listed) ? { files: [{ path, size: listed.length, content: listed }] } : listed;
  };
  const listings = await call.untimed(Promise.all(paths.map(list)));
  const files = listings.flatMap((listing) => listing.files);
  if (files.length === 0)
    throw badInput(`${paths.join(', ')} holds no files`, 'name a file, or a folder that has some');
  if (sizeOf(files) > LIMITS.uploadBytes)
    throw tooLarge('the upload', LIMITS.uploadBytes, 'give fewer or smaller files');
  return { files, folder: listings.length === 1 ? listings[0]?.folder : undefined };
}

const sizeOf = (files: Upload['files']): number => files.reduce((sum, { size }) => sum + size, 0);

async function sendParts(call: TabCall, frame: Frame, { files }: Upload): Promise<PageFile[]> {
  const page = pageIn(call, frame);
  const total = sizeOf(files);
  if (total > LIMITS.payloadBytes)
    throw tooLarge(
      'an upload that has to be copied',
      LIMITS.payloadBytes,
      'switch on "Allow access to file URLs" for the extension at chrome://extensions',
    );
  const sending: Promise<unknown>[] = [];
  let [count, sent] = [0, 0];
  for (const { path, size, content } of files)
    for (let start = 0; start < size; start += PART_BYTES) {
      const length = Math.min(PART_BYTES, size - start);
      const bytes =
        content?.subarray(start, start + length) ?? (await call.race(call.caller.readFile(path, { start, length })));
      if (bytes.length !== length)
        throw new TabwireError('file_error', `${path} changed while it was read`, 'try again');
      const added = page.addFilePart(bytes.toString('base64'), count++);
      added.catch(debugError);
      if (sending.push(added) >= PARTS_IN_FLIGHT) await sending.shift();
      sent += length;
      if (total > LEAST_BY_PATH) call.progress(`sending: ${formatBytes(sent)} of ${formatBytes(total)}`);
      call.restartClock();
    }
  await Promise.all(sending);
  return files.map(({ path, size, modified }) => ({
    name: basename(path),
    type: lookup(path) ?? '',
    lastModified: modified,
    parts: Math.ceil(size / PART_BYTES),
  }));
}

/** The caller may be in a container or on another machine, where the same path is another file or none. */
function isOnThisMachine({ path, size, modified }: Upload['files'][number]): boolean {
  try {
    const stats = statSync(path);
    return stats.size === size && Math.floor(stats.mtimeMs) === modified;
  } catch (error) {
    return debugError(error) ?? false;
  }
}

/** Returns false if Chrome takes no paths from Tabwire. */
async function givePaths({ call, effects, found }: Attempt, ref: number, paths: string[]): Promise<boolean> {
  const page = pageIn(call, found.frame);
  const files = paths.map(toBrowserPath);
  const [backendNodeId] = await Promise.all([backendNodeOf(call, found.frame, ref), page.expectFiles(ref)]);
  const given = await effects.cause(async () => {
    try {
      await call.send('DOM.setFileInputFiles', { files, backendNodeId }, found.frame.session);
    } catch (error) {
      if (codeOf(error) === 'cdp_error') return false;
      throw error;
    }
    if (await page.filesArrived(call.remainingMs / 2)) return true;
    throw new TabwireError(
      'not_delivered',
      `${found.description} did not get the files`,
      'look at the page before trying again',
    );
  });
  return given !== false;
}

export async function upload(attempt: Attempt, given: Upload): Promise<void> {
  const { call, effects, found } = attempt;
  const { files, folder } = given;
  const inputOf = (frame: Frame, ref: number) =>
    pageIn(call, frame).fileInputOf(ref, files.length, folder !== undefined);
  let { frame } = found;
  let input = await inputOf(frame, found.ref);
  if (!input) {
    await click(attempt);
    const chooser = await (await call.waitFor(() => effects.chooser && [effects.chooser], CHOOSER_MS))?.[0];
    const opened = chooser && call.watcher.part(Refs).resolve(chooser);
    if (opened) [frame, input] = [opened.frame, await inputOf(opened.frame, opened.local)];
    effects.chooser = undefined;
  }
  if (!input)
    throw new TabwireError(
      'wrong_element',
      `${found.description} is not a file input, and clicking it opened no chooser`,
      'name the input, or try `tabwire drop`',
    );
  const { ref, takesFolder } = input;
  const asFolder = takesFolder && folder !== undefined;
  const isLocal = call.host.kind === 'extension' || call.host.transport?.throwaway;
  if ((asFolder || (sizeOf(files) >= LEAST_BY_PATH && !takesFolder)) && isLocal && files.every(isOnThisMachine))
    if (
      await givePaths(
        { ...attempt, found: { ...found, frame } },
        ref,
        asFolder ? [folder] : files.map(({ path }) => path),
      )
    )
      return;
  if (asFolder) call.warn('Chrome takes no path from Tabwire here, so the page gets the files without their folders');
  const parts = await sendParts(call, frame, given);
  const page = pageIn(call, frame);
  await effects.cause(() => page.setFiles(ref, parts).then(() => page.nextTask()));
}

export async function drop(attempt: Attempt, given: Upload): Promise<void> {
  const { call, effects, found, force } = attempt;
  const page = pageIn(call, found.frame);
  await ready(attempt);
  const parts = await sendParts(call, found.frame, given);
  const { point } = await page.prepare(found.ref, { attempt: 0, force });
  if ((await effects.cause(() => page.dropFiles(found.ref, point, parts))) !== false || isOver(attempt)) return;
  throw new TabwireError(
    'value_refused',
    `${found.description} takes no dropped files`,
    'name the drop zone itself, or use `tabwire upload`',
  );
}
