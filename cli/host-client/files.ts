/** Reading and writing on the caller's side, so that relative paths and its sandbox hold. */

import {
  appendFileSync,
  closeSync,
  fchmodSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { whenUnlocked } from '../../native-host/shared/home/locks.ts';
import { codeOf, messageOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS, MiB, tooLarge } from '../../native-host/shared/protocol/limits.ts';
import type { FileListing, FilePart, WriteOptions } from '../../native-host/shared/protocol/socket.ts';
import { decodeText } from '../../native-host/shared/text/text-file.ts';

const CAUSES: Record<string, [cause: string, hint: string]> = {
  EACCES: ['permission denied', 'choose a place that you may use'],
  EPERM: ['permission denied', 'choose a place that you may use'],
  EROFS: ['the disk is read-only', 'choose another place'],
  EISDIR: ['it is a folder', 'give the name of a file'],
  ENOTDIR: ['part of the path is not a folder', 'check the path'],
  ENOSPC: ['the disk is full', 'make room, or choose another place'],
};

export function fileError(verb: 'read' | 'write', path: string, error: unknown): TabwireError {
  if (error instanceof TabwireError) return error;
  const absent: [string, string] =
    verb === 'read'
      ? ['there is no such file', 'check the path']
      : [`the folder ${dirname(resolve(path))} does not exist`, 'create it, or choose another place'];
  const [cause, hint] =
    codeOf(error) === 'ENOENT' ? absent : (CAUSES[codeOf(error) ?? ''] ?? [messageOf(error), 'check the path']);
  return new TabwireError('file_error', `cannot ${verb} ${path}: ${cause}`, hint);
}

export function readTextFile(path: string, limit?: number): string {
  return decodeText(readInputFile(path, limit), path);
}

export function readInputFile(path: string, limit: number = LIMITS.payloadBytes): Buffer {
  try {
    const stats = statSync(path);
    const content = stats.size > limit ? undefined : stats.isFile() ? readFileSync(path) : readUpTo(path, limit);
    if (!content) throw tooLarge(path, limit, 'use a smaller file');
    return content;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** For a pipe or a device, which has no size to ask for and may never end. Undefined once it is past the limit. */
function readUpTo(path: string, limit: number): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    const space = Buffer.allocUnsafe(MiB);
    for (let size = 0; size <= limit; ) {
      const length = readSync(descriptor, space);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(space.subarray(0, length)));
      size += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

export function readPart(path: string, { start, length }: FilePart): Buffer {
  try {
    const descriptor = openSync(path, 'r');
    try {
      const bytes = Buffer.allocUnsafe(Math.min(length, LIMITS.payloadBytes));
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Each file is opened here, so that the browser is given none that the caller's own sandbox forbids. */
export function listFiles(given: string): FileListing | Buffer {
  const files: FileListing['files'] = [];
  const add = (path: string): void => {
    const stats = statSync(path);
    if (stats.isDirectory()) for (const name of readdirSync(path).sort()) add(join(path, name));
    if (!stats.isFile()) return;
    closeSync(openSync(path, 'r'));
    if (files.push({ path, size: stats.size, modified: Math.floor(stats.mtimeMs) }) > LIMITS.uploadFiles)
      throw new TabwireError(
        'too_large',
        `${given} has more than ${LIMITS.uploadFiles} files`,
        'name a smaller folder',
      );
  };
  try {
    const stats = statSync(given);
    if (!stats.isFile() && !stats.isDirectory()) return readInputFile(given);
    add(resolve(given));
    return { folder: stats.isDirectory() ? resolve(given) : undefined, files };
  } catch (error) {
    throw fileError('read', given, error);
  }
}

interface PendingFile {
  descriptor: number;
  /** Absent for a device or pipe, which is written directly. */
  move?: { from: string; to: string };
}

let drafted = 0;

function openDraft(path: string, secret: boolean): PendingFile {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) return { descriptor: openSync(path, 'w') };
  const to = existing ? realpathSync(path) : path;
  const from = join(dirname(to), `.tabwire-${process.pid}-${++drafted}.tmp`);
  const descriptor = openSync(from, 'wx', secret ? 0o600 : 0o666);
  if (existing && !secret) fchmodSync(descriptor, existing.mode & 0o777);
  return { descriptor, move: { from, to } };
}

/** Writes files atomically: each appears under its name only when it is whole. */
export class FileWriter {
  private readonly drafts = new Map<string, PendingFile>();

  write(path: string, data: Buffer | string, { secret = false, partial, append }: WriteOptions = {}): string {
    const absolute = resolve(path);
    try {
      if (/[\\/]$/.test(path)) throw Object.assign(new Error(), { code: 'EISDIR' });
      if (append) {
        appendFileSync(absolute, data, { mode: secret ? 0o600 : 0o666 });
        return absolute;
      }
      const draft = this.drafts.get(absolute) ?? openDraft(absolute, secret);
      this.drafts.set(absolute, draft);
      writeFileSync(draft.descriptor, data);
      if (!partial) this.close(absolute, true);
      return absolute;
    } catch (error) {
      this.close(absolute, false);
      throw fileError('write', path, error);
    }
  }

  /** Removes what was left unfinished. */
  discard(): void {
    for (const path of [...this.drafts.keys()]) this.close(path, false);
  }

  private close(path: string, keep: boolean): void {
    const draft = this.drafts.get(path);
    if (!draft) return;
    this.drafts.delete(path);
    closeSync(draft.descriptor);
    if (!draft.move) return;
    try {
      const { from, to } = draft.move;
      if (keep) whenUnlocked(() => renameSync(from, to));
    } finally {
      rmSync(draft.move.from, { force: true });
    }
  }
}

export function writeAtomically(path: string, data: Buffer | string, options?: WriteOptions): string {
  return new FileWriter().write(path, data, options);
}

export function gitWouldTrack(path: string): boolean {
  // The status is 0 for an ignored file, 1 for any other, and 128 outside a repository.
  return (
    require('node:child_process').spawnSync('git', ['check-ignore', '-q', path], { cwd: dirname(path), timeout: 5000 })
      .status === 1
  );
}
