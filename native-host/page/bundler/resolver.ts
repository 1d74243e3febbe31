/** Finds the file of an import as a bundler for browsers does. Reading is all that a caller's files allow. */

import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { legacy, type Package, exports as packageExports } from 'resolve.exports';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { tryJson } from '../../shared/text/try-json.ts';

/** Gives undefined if there is no such file. */
export type ReadFile = (path: string) => Promise<string | undefined>;

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mjs', '.cjs', '.json'];

export class Resolver {
  constructor(private readonly read: ReadFile) {}

  async resolve(specifier: string, importer: string, isRequire: boolean): Promise<string | undefined> {
    if (isAbsolute(specifier)) return this.fileAt(specifier);
    if (/^\.\.?(\/|$)/.test(specifier)) return this.fileAt(join(dirname(importer), specifier));
    const [, name, rest = ''] = /^((?:@[^/]+\/)?[^/:]+)(\/.*)?$/.exec(specifier) ?? [];
    if (!name) return undefined;
    for (let folder = dirname(importer); ; folder = dirname(folder)) {
      const root = join(folder, 'node_modules', name);
      const manifest = basename(folder) === 'node_modules' ? undefined : await this.read(join(root, 'package.json'));
      if (manifest !== undefined) return this.inPackage(root, tryJson<Package>(manifest) ?? { name }, rest, isRequire);
      if (folder === dirname(folder)) return undefined;
    }
  }

  whyNot(specifier: string): string {
    return isBuiltin(specifier)
      ? `"${specifier}" is a part of Node, and the script runs in the page`
      : `cannot find or read "${specifier}"`;
  }

  private async inPackage(root: string, manifest: Package, rest: string, require: boolean) {
    if (!manifest.exports) {
      const fields = typeof manifest.browser === 'string' ? ['browser', 'module', 'main'] : ['module', 'main'];
      return this.fileAt(join(root, rest || String(legacy(manifest, { fields }) ?? 'index')));
    }
    try {
      const [path] = packageExports(manifest, `.${rest}`, { browser: true, require }) ?? [];
      return path && this.fileAt(join(root, path));
    } catch (notExported) {
      return debugError(notExported);
    }
  }

  private async fileAt(path: string): Promise<string | undefined> {
    const candidates = [
      path,
      ...EXTENSIONS.map((extension) => path + extension),
      // TypeScript names a file by what it compiles to.
      path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
      ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
    ];
    for (const candidate of candidates) if ((await this.read(candidate)) !== undefined) return candidate;
    return undefined;
  }
}
