/** Finds a script's source map without the Debugger domain. Nothing here runs until somebody reads a location. */
import { AnyMap, isIgnored, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { headerOf } from '../../capture/request-record.ts';
import type { StackFrame } from '../../capture/stacks.ts';
import type { Watcher } from '../../watcher/watcher.ts';
import { ignore, messageOf } from '../../wire/errors.ts';
import { formatBytes, LIMITS, MiB } from '../../wire/limits.ts';
import { Settings } from '../settings.ts';

export interface LoadedMap {
  map?: TraceMap;
  /** Why a map that is named cannot be used. */
  problem?: string;
}

const LOAD_MS = 10_000;
const KEPT_MAPS = 300;

const textOf = (content: string, base64: boolean | undefined): string =>
  base64 ? Buffer.from(content, 'base64').toString() : content;

function mapUrlIn(script: string): string | undefined {
  const at = script.lastIndexOf('sourceMappingURL=');
  return at > 3 && /\/[/*][#@] ?$/.test(script.slice(at - 4, at))
    ? /^[^\s'"*]+/.exec(script.slice(at + 'sourceMappingURL='.length))?.[0]
    : undefined;
}

export class SourceMaps {
  private readonly byScript = new Map<string, { loading: Promise<LoadedMap>; weight: number }>();

  constructor(private readonly watcher: Watcher) {
    // A dev server gives new content at the same address.
    watcher.network.events.on('started', ({ url, type }) => type === 'script' && this.byScript.delete(url));
  }

  /** `mapUrl` spares a look at the script. */
  of(scriptUrl: string, mapUrl?: string): Promise<LoadedMap> {
    let entry = this.byScript.get(scriptUrl);
    if (!entry) {
      const own = { weight: 0, loading: Promise.resolve({}) };
      own.loading = this.load(scriptUrl, mapUrl, own);
      entry = own;
    }
    this.byScript.delete(scriptUrl);
    this.byScript.set(scriptUrl, entry);
    return entry.loading;
  }

  /**
   * Makes a function that gives the original place of frames. Maps that take longer than `withinMs` are done without.
   * `warn` hears of each one that is broken.
   */
  async mapper(
    frames: StackFrame[],
    withinMs: number,
    warn: (text: string) => void = ignore,
  ): Promise<(frames: StackFrame[], keepIgnored?: boolean) => StackFrame[]> {
    const maps = new Map<string, TraceMap | undefined>();
    const files = [
      ...new Set(frames.filter(({ file, column }) => column > 0 && /^https?:/.test(file)).map(({ file }) => file)),
    ];
    const loaded = files.slice(-KEPT_MAPS).map(async (file) => {
      const { map, problem } = await this.of(file);
      maps.set(file, map);
      if (problem) warn(`the source map of ${file} ${problem}; its places are shown as they are`);
    });
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([Promise.all(loaded), new Promise((resolve) => (timer = setTimeout(resolve, withinMs)))]);
    clearTimeout(timer);
    const settings = this.watcher.part(Settings);
    return (stack, keepIgnored) => {
      const placed = stack.map((frame) => original(frame, maps.get(frame.file)));
      const own = keepIgnored ? [] : placed.filter(({ frame, ignored }) => !ignored && !settings.ignores(frame.file));
      return (own.length > 0 ? own : placed).map(({ frame }) => ({ ...frame, file: settings.shortName(frame.file) }));
    };
  }

  private async load(scriptUrl: string, given: string | undefined, entry: { weight: number }): Promise<LoadedMap> {
    const signal = AbortSignal.timeout(LOAD_MS);
    const named = given ?? (await this.mapUrlOf(scriptUrl, signal).catch(() => void this.byScript.delete(scriptUrl)));
    if (!named) return {};
    let text: string;
    const inline = /^data:([^,]*),/.exec(named);
    const url = inline || !URL.canParse(named, scriptUrl) ? scriptUrl : new URL(named, scriptUrl).href;
    try {
      const content = named.slice(inline?.[0].length);
      text = inline
        ? inline[1]?.endsWith('base64')
          ? textOf(content, true)
          : decodeURIComponent(content)
        : await this.download(url, signal);
    } catch (error) {
      return { problem: `cannot be loaded (${messageOf(error)})` };
    }
    entry.weight = text.length;
    this.trim();
    try {
      const map = AnyMap(text.replace(/^\uFEFF?(\)\]\}'.*\n)?/, ''), url);
      originalPositionFor(map, { line: 1, column: 0 });
      return { map };
    } catch {
      return { problem: 'is not valid' };
    }
  }

  private async mapUrlOf(scriptUrl: string, signal: AbortSignal): Promise<string | undefined> {
    const { network, frames } = this.watcher;
    const request = network.requests.after().findLast(({ url, status }) => url === scriptUrl && status !== undefined);
    if (request?.type === 'document' || frames.within().some(({ url }) => url.split('#')[0] === scriptUrl))
      return undefined;
    const header = headerOf(request?.responseHeaders, 'sourcemap') ?? headerOf(request?.responseHeaders, 'x-sourcemap');
    if (header) return header;
    const kept = await request?.session
      .send('Network.getResponseBody', { requestId: request.requestId }, signal)
      .catch(ignore);
    return mapUrlIn(kept?.body ? textOf(kept.body, kept.base64Encoded) : await this.download(scriptUrl, signal));
  }

  /** By the browser, with the user's cookies, and unseen by the page. */
  private async download(url: string, signal: AbortSignal): Promise<string> {
    const { top } = this.watcher.frames;
    if (!top || !/^https?:/.test(url)) throw new Error('it is out of reach');
    const options = { disableCache: false, includeCredentials: true };
    const { resource } = await top.session.send(
      'Network.loadNetworkResource',
      { frameId: top.id, url, options },
      signal,
    );
    const handle = resource.stream;
    if (!resource.success || !handle)
      throw new Error(resource.httpStatusCode ? `HTTP ${resource.httpStatusCode}` : resource.netErrorName);
    const parts: Buffer[] = [];
    try {
      for (let [eof, size] = [false, 0]; !eof; ) {
        const part = await top.session.send('IO.read', { handle, size: 2 * MiB }, signal);
        parts.push(Buffer.from(part.data, part.base64Encoded ? 'base64' : 'utf8'));
        [eof, size] = [part.eof, size + part.data.length];
        if (size > LIMITS.sourceMapChars) throw new Error(`it is over ${formatBytes(LIMITS.sourceMapChars)}`);
      }
    } finally {
      top.session.send('IO.close', { handle }).catch(ignore);
    }
    return Buffer.concat(parts).toString();
  }

  private trim(): void {
    let weight = [...this.byScript.values()].reduce((sum, entry) => sum + entry.weight, 0);
    for (const [url, entry] of this.byScript) {
      if (weight <= LIMITS.sourceMapChars && this.byScript.size <= KEPT_MAPS) return;
      weight -= entry.weight;
      this.byScript.delete(url);
    }
  }
}

function original(frame: StackFrame, map: TraceMap | undefined): { frame: StackFrame; ignored: boolean } {
  const needle = { line: frame.line, column: frame.column - 1 };
  const before = map && frame.line > 0 && frame.column > 0 ? originalPositionFor(map, needle) : undefined;
  const place =
    map && before?.source === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before;
  const file = place?.source ?? frame.file;
  const ignored = file.includes('/node_modules/') || (map !== undefined && isIgnored(map, file));
  return {
    frame: place?.source ? { name: frame.name, file, line: place.line, column: place.column + 1 } : frame,
    ignored,
  };
}
