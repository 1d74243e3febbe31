// Stands in for cmd.exe, reg.exe and wslpath. `drive` is the folder that plays C:.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const [drive, program, action, subject, ...rest] = process.argv.slice(2);
const mounted = (path) => join(drive, path.replace(/^C:/, '').replaceAll('\\', '/'));

if (program === 'cmd.exe') {
  const variables = 'LOCALAPPDATA=C:\\Users\\Zoë A\\AppData\\Local\r\nUSERPROFILE=C:\\Users\\Zoë A\r\n';
  process.stdout.write(Buffer.from(variables, subject === '/u' ? 'utf16le' : 'latin1'));
} else if (program === 'wslpath') {
  console.log(action === '-u' ? mounted(subject) : `${subject}.on-windows`);
} else {
  const file = join(drive, 'registry.json');
  const keys = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  if (action === 'add') keys[subject] = rest[rest.indexOf('/d') + 1];
  else if (!(subject in keys)) process.exit(1);
  else if (action === 'delete') delete keys[subject];
  else writeFileSync(mounted(rest[0]), `\ufeff[${subject}]\r\n@=${JSON.stringify(keys[subject])}\r\n`, 'utf16le');
  writeFileSync(file, JSON.stringify(keys));
}
