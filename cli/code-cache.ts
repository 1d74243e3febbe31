/**
 * Keeps V8's bytecode for the files that a command loads, which saves a tenth of its time. Node 20 has no such cache
 * of its own. There is one file for each first word, because V8 compiles only the functions that have run.
 */

import { closeSync, fstatSync, mkdirSync, openSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { tabwireHome } from '../native-host/shared/home/home.ts';

interface Entry {
  source: Buffer;
  bytecode: Buffer;
}

/** A file is this as one JSON line, and then each source followed by its bytecode. */
type Index = [path: string, sourceBytes: number, bytecodeBytes: number][];

/** Under sudo the home may be another user's, whose bytecode must not run with these rights. */
const isOurs = ({ uid }: { uid: number }): boolean => uid === (process.getuid?.() ?? uid);

function readEntries(file: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  try {
    const descriptor = openSync(file, 'r');
    const bytes = isOurs(fstatSync(descriptor)) ? readFileSync(descriptor) : Buffer.alloc(0);
    closeSync(descriptor);
    let at = bytes.indexOf(10) + 1;
    const take = (length: number): Buffer => {
      at += length;
      return bytes.subarray(at - length, at);
    };
    for (const [path, sourceBytes, bytecodeBytes] of JSON.parse(bytes.toString('utf8', 0, at)) as Index)
      entries.set(path, { source: take(sourceBytes), bytecode: take(bytecodeBytes) });
    if (at === bytes.length) return entries;
  } catch {
    // Without a cache the files are compiled as usual.
  }
  return new Map();
}

export class CodeCache {
  private readonly file?: string;
  private readonly stored: Map<string, Entry>;
  private readonly loaded = new Map<string, { source: Buffer; script: Script }>();
  private isOutdated = false;

  constructor(word = '') {
    if (/^[a-z]{1,20}$/.test(word)) this.file = join(tabwireHome(), 'host', 'cache', `${word}.bin`);
    this.stored = this.file ? readEntries(this.file) : new Map();
  }

  /** Loads one of the package's own CommonJS files, by its whole path. */
  require(given: string): unknown {
    const path = join(given);
    if (require.cache[path] || !this.file) return require(path);
    const source = readFileSync(path);
    const text = source.toString();
    // A script that is compiled here cannot import an ES module.
    if (text.includes('import(')) return require(path);
    // V8 checks its own version and flags, but of the source only the length.
    const entry = this.stored.get(path);
    const cachedData = entry?.source.equals(source) ? entry.bytecode : undefined;
    const wrapped = `(function (exports, require, module, __filename, __dirname) {\n${text}\n})`;
    const script = new Script(wrapped, { filename: path, lineOffset: -1, cachedData });
    this.isOutdated ||= script.cachedDataRejected !== false;
    this.loaded.set(path, { source, script });

    // Files that Node loads itself must find the same instance.
    const own = { id: path, filename: path, exports: {}, loaded: true } as NodeJS.Module;
    require.cache[path] = own;
    const folder = dirname(path);
    const requireFrom = (id: string): unknown => (id.startsWith('.') ? this.require(join(folder, id)) : require(id));
    script.runInThisContext()(own.exports, requireFrom, own, path, folder);
    return own.exports;
  }

  /** Only inside an install, so that a command never makes a home, and `extension remove` leaves nothing. */
  save(): void {
    if (!this.file || !this.isOutdated) return;
    const folder = dirname(this.file);
    try {
      if (!isOurs(statSync(dirname(folder)))) return;
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const entries = [...this.loaded].map(([path, { source, script }]) => ({
        path,
        parts: [source, script.createCachedData()],
      }));
      const index = entries.map(({ path, parts }) => [path, ...parts.map(({ length }) => length)]);
      const bytes = Buffer.concat([
        Buffer.from(`${JSON.stringify(index)}\n`),
        ...entries.flatMap(({ parts }) => parts),
      ]);
      const draft = `${this.file}.${process.pid}`;
      // V8 does not check bytecode for damage, so it must be on the disk before it has its name.
      writeFileSync(draft, bytes, { mode: 0o600, flush: true });
      renameSync(draft, this.file);
    } catch {
      // A sandbox may forbid writing there. The next command compiles again.
    }
  }
}
