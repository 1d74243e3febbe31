import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';

/** The keys and buttons that the host has left down. The page would take them for held long after the debugger has gone. */
export class HeldInput {
  private readonly releases = new Map<string, [method: string, params: Record<string, unknown>]>();

  note({ method, params = {} }: CdpRequest): void {
    if (!/^Input\.dispatch(Key|Mouse|Drag)Event$/.test(method)) return;
    const { type, button = 'left', x, y, key, code, windowsVirtualKeyCode } = params as Record<string, string>;
    const name = method.includes('Key') ? `key ${code}` : `button ${button}`;
    if (type === 'mousePressed' || (type === 'mouseMoved' && this.releases.has(name)))
      this.releases.set(name, [method, { type: 'mouseReleased', button, x, y, clickCount: 1 }]);
    else if (/keyDown$/i.test(type ?? ''))
      this.releases.set(name, [method, { type: 'keyUp', key, code, windowsVirtualKeyCode }]);
    else if (/^(keyUp|mouseReleased|drop)$/.test(type ?? '')) this.releases.delete(name);
  }

  /** A blocked page never answers, so this does not wait for long. */
  async letGo(tabId: number): Promise<void> {
    if (this.releases.size === 0) return;
    const sent = [...this.releases.values()].map(([method, params]) =>
      chrome.debugger.sendCommand({ tabId }, method, params).catch(debugError),
    );
    this.releases.clear();
    await Promise.race([Promise.all(sent), new Promise((resolve) => setTimeout(resolve, 300))]);
  }
}
