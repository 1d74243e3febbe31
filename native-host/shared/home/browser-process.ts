/** The process id of the browser that started this host. On Windows cmd.exe stands between the two. */
import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { debugError } from '../protocol/debug-log.ts';

let found: number | undefined;

export const browserPid = (): number => found ?? process.ppid;

function askForNumber(program: string, args: string[]): Promise<number | undefined> {
  return new Promise((resolve) =>
    execFile(program, args, { timeout: 20_000, windowsHide: true }, (error, output) =>
      resolve(error ? debugError(error) : Number(output) || undefined),
    ),
  );
}

/** Node has no call for another process's parent. Script Host answers far sooner than PowerShell, but may be switched off. */
export async function findBrowserOnWindows(folder: string): Promise<void> {
  const query = `select ParentProcessId from Win32_Process where ProcessId=${process.ppid}`;
  const script = join(folder, `parent-${process.pid}.vbs`);
  writeFileSync(
    script,
    `For Each it In GetObject("winmgmts:\\\\.\\root\\cimv2").ExecQuery("${query}")\r\nWScript.Echo it.ParentProcessId\r\nNext`,
  );
  found = await askForNumber('cscript', ['//nologo', script]);
  rmSync(script, { force: true });
  found ??= await askForNumber('powershell', [
    '-NoProfile',
    '-Command',
    `(Get-CimInstance -Query '${query}').ParentProcessId`,
  ]);
}
