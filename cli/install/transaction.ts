import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { whenUnlocked } from '../../native-host/shared/home/locks.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { fileError } from '../host-client/files.ts';

interface Step {
  apply(): void;
  undo(): void;
}

/**
 * Changes that happen together or not at all. Each file is first written beside its place, with a copy of the old one, so
 * that applying and undoing are only renames, which need no room on the disk.
 */
export class Transaction {
  private readonly steps: Step[] = [];
  private readonly applied: Step[] = [];
  private readonly temporary = new Set<string>();

  /** A file that is already right is left alone, since a running program may hold it open. */
  write(path: string, content: Buffer | string, mode?: number): void {
    const [draft, backup] = [`${path}.${process.pid}.new`, `${path}.${process.pid}.old`];
    if (this.temporary.has(draft)) return;
    const move = (from: string): void => whenUnlocked(() => renameSync(from, path));
    const existed = existsSync(path);
    try {
      if (existed && readFileSync(path).equals(Buffer.from(content))) {
        if (mode !== undefined && (statSync(path).mode & 0o777) !== mode) chmodSync(path, mode);
        return;
      }
      mkdirSync(dirname(path), { recursive: true });
      this.temporary.add(draft).add(backup);
      writeFileSync(draft, content, { mode });
      if (existed) copyFileSync(path, backup);
    } catch (error) {
      throw fileError('write', path, error);
    }
    this.add({ apply: () => move(draft), undo: () => (existed ? move(backup) : rmSync(path)) });
  }

  add(step: Step): void {
    this.steps.push(step);
  }

  apply(): void {
    for (const step of this.steps) {
      step.apply();
      this.applied.unshift(step);
    }
  }

  undo(): void {
    for (const step of this.applied) tryTo(step.undo);
    this.finish();
  }

  finish(): void {
    for (const path of this.temporary) tryTo(() => rmSync(path, { force: true }));
  }
}

/** For tidying up, where a failure must not hide the first one or stop the rest. */
export function tryTo(action: () => void): void {
  try {
    action();
  } catch (error) {
    debugError(error);
  }
}
