import { chmodSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';

export function tabwireHome(): string {
  if (process.env.TABWIRE_HOME) return resolve(process.env.TABWIRE_HOME);
  // The variable that os.homedir() reads, without the cost of loading that module for every command.
  const userHome = process.env[process.platform === 'win32' ? 'USERPROFILE' : 'HOME'];
  return join(userHome || require('node:os').homedir(), '.tabwire');
}

/** Makes a folder inside the home that only its owner can enter. */
export function makePrivateFolder(home: string, name: string): string {
  const folder = join(home, name);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  chmodSync(home, 0o700);
  chmodSync(folder, 0o700);
  return folder;
}

export function hostLogPath(home: string): string {
  return join(home, 'logs', 'host.log');
}
