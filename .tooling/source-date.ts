import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** The commit's date, so that old sources that are built again stay old. Uncommitted sources date from now. */
export function sourceDate(): string {
  const git = (...args: string[]): string | undefined => {
    const { status, stdout } = spawnSync('git', args, { encoding: 'utf8' });
    return status === 0 ? stdout.trim() : undefined;
  };
  const isCommitted = existsSync('.git') && git('status', '--porcelain', '--untracked-files=no') === '';
  return new Date((isCommitted && git('log', '-1', '--no-show-signature', '--format=%cI')) || Date.now()).toISOString();
}
