/** A throwaway profile with the extension and host installed, and the means to act in it as a person would. */

import { join } from 'node:path';
import type { CdpClient } from '../../native-host/shared/cdp/client.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { EXTENSION_ID, POPUP_PATH } from '../../native-host/shared/protocol/identity.ts';
import { LaunchedBrowser, type LaunchOptions } from '../browser/launch.ts';
import { PATIENCE_MS, until } from '../browser/until.ts';

/** A page or worker, reached over the launcher's own pipe and not through Tabwire. */
export class Surface {
  private constructor(
    readonly cdp: CdpClient,
    readonly targetId: string,
    readonly sessionId: string,
  ) {}

  static async attach(cdp: CdpClient, targetId: string): Promise<Surface> {
    return new Surface(cdp, targetId, (await cdp.send('Target.attachToTarget', { targetId, flatten: true })).sessionId);
  }

  async evaluate<T>(expression: string): Promise<T> {
    const params = { expression, awaitPromise: true, returnByValue: true, userGesture: true };
    const { result, exceptionDetails } = await this.cdp.send(
      'Runtime.evaluate',
      params,
      this.sessionId,
      AbortSignal.timeout(PATIENCE_MS),
    );
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
    return result.value;
  }

  /** Clicks, with the mouse, the enabled control that has this accessible name. */
  async click(name: string): Promise<void> {
    const { cdp, sessionId } = this;
    const [x = 0, y = 0] = await until(`a control named "${name}"`, async () => {
      const { nodes } = await cdp.send('Accessibility.getFullAXTree', {}, sessionId);
      const control = nodes
        .slice(1)
        .find((node) => node.name?.value?.trim() === name && node.properties?.some((it) => it.name === 'focusable'));
      if (!control || control.properties?.some((it) => it.name === 'disabled' && it.value.value)) return undefined;
      const node = { backendNodeId: control.backendDOMNodeId };
      await cdp.send('DOM.scrollIntoViewIfNeeded', node, sessionId);
      const [left = 0, top = 0, , , right = 0, bottom = 0] =
        (await cdp.send('DOM.getContentQuads', node, sessionId)).quads[0] ?? [];
      const centre = [Math.round((left + right) / 2), Math.round((top + bottom) / 2)];
      // A new page ignores input until it has drawn, and a popup grows to its content a moment after it opens.
      const drawn = 'new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))';
      return (await this.evaluate(`${drawn}.then(() => innerWidth > ${centre[0]} && innerHeight > ${centre[1]})`))
        ? centre
        : undefined;
    });
    for (const type of ['mousePressed', 'mouseReleased'] as const) {
      await cdp.send('Input.dispatchMouseEvent', { type, x, y, button: 'left', clickCount: 1 }, sessionId);
    }
  }

  async type(text: string): Promise<void> {
    await this.cdp.send('Input.insertText', { text }, this.sessionId);
  }

  async close(): Promise<void> {
    const { cdp, targetId } = this;
    await cdp.send('Target.closeTarget', { targetId }).catch(debugError);
    await until('a page to close', async () =>
      (await cdp.send('Target.getTargets')).targetInfos.every((it) => it.targetId !== targetId),
    );
  }
}

export class Stage {
  private constructor(readonly browser: LaunchedBrowser) {}

  /** `home` must have been set up for `options.profile`. */
  static async open(home: string, options: LaunchOptions): Promise<Stage> {
    const args = [
      '--enable-unsafe-extension-debugging',
      '--password-store=basic',
      '--use-mock-keychain',
      ...(options.args ?? []),
      'about:blank',
    ];
    const stage = new Stage(await LaunchedBrowser.launch({ ...options, args }));
    try {
      await stage.loadExtension(join(home, 'extension'));
    } catch (error) {
      await stage.browser.close();
      throw error;
    }
    return stage;
  }

  async loadExtension(path: string): Promise<string> {
    return (await this.browser.cdp.send('Extensions.loadUnpacked', { path })).id;
  }

  /** Without it, Chrome disables an unpacked extension that reloads itself, as this one does after an upgrade. */
  async switchOnDeveloperMode(): Promise<void> {
    const page = await this.openTab('chrome://extensions/');
    await page.evaluate('chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode: true })');
    await page.close();
  }

  async find(what: string, type: string, urlPart: string): Promise<Surface> {
    const { cdp } = this.browser;
    const { targetId } = await until(what, async () =>
      (await cdp.send('Target.getTargets')).targetInfos.find(
        (target) => target.type === type && target.url.includes(urlPart),
      ),
    );
    return Surface.attach(cdp, targetId);
  }

  async openTab(url: string): Promise<Surface> {
    const { cdp } = this.browser;
    const tab = await Surface.attach(cdp, (await cdp.send('Target.createTarget', { url })).targetId);
    const loaded = `document.readyState === 'complete' && (location.href !== 'about:blank' || ${url === 'about:blank'})`;
    await until(`${url} to load`, () => tab.evaluate(loaded));
    return tab;
  }

  /** Runs a script in the extension's service worker. */
  async inWorker<T>(expression: string): Promise<T> {
    const worker = await this.find("the extension's worker", 'service_worker', EXTENSION_ID);
    try {
      await until('the worker to start', () => worker.evaluate('Boolean(globalThis.chrome?.action)'));
      return await worker.evaluate<T>(expression);
    } finally {
      await worker.cdp.send('Target.detachFromTarget', { sessionId: worker.sessionId }).catch(debugError);
    }
  }

  async openPopup(): Promise<Surface> {
    await until('the popup to open', () => this.inWorker('chrome.action.openPopup().then(() => true)'));
    return this.find('the popup', 'page', POPUP_PATH);
  }

  /** Clicks Attach in the real popup, and returns the watcher's id. */
  async attach(title: string): Promise<string> {
    const popup = await this.openPopup();
    await popup.click(`Attach ${title}`);
    const detach = JSON.stringify(`Detach ${title}`);
    const row = `[...document.querySelectorAll('.toggle')].find((button) => button.ariaLabel === ${detach})?.closest('li')`;
    const id = await until('the tab to attach', () =>
      popup.evaluate<string>(`${row}?.querySelector('.id input').value`),
    );
    await popup.close();
    return id;
  }
}
