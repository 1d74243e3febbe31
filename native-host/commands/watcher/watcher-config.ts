import { defineCommand } from '../../call/define.ts';
import { LogCapture } from '../../logs/log-capture.ts';
import { LogFiles } from '../../logs/log-files.ts';
import { NetworkDomain } from '../../network/network-domain.ts';
import { settingFields } from '../../shared/command/watcher-settings.ts';
import { columns } from '../../shared/text/layout.ts';
import { WORLD_NAME } from '../../watcher/frames.ts';
import { Settings } from '../../watcher/settings.ts';
import { StartScripts } from '../../watcher/start-scripts.ts';

/** A style sheet of our own, so that the page gains no node. */
const indicator = (shown: boolean): string => `if (window === top) {
  globalThis.mark ??= new CSSStyleSheet();
  mark.replaceSync(${shown} ? ':root::after { content: "Tabwire"; position: fixed; right: 8px; bottom: 8px; z-index: 2147483647; padding: 2px 8px; border-radius: 9px; background: #0f766e; color: #fff; font: 11px/1.5 system-ui; pointer-events: none }' : '');
  if (!document.adoptedStyleSheets.includes(mark)) document.adoptedStyleSheets.push(mark);
}`;

export const config = defineCommand({
  name: 'watcher config',
  summary: "Show or change a watcher's settings",
  details: 'The same keys work under `watcher.start` in the config file.',
  examples: [
    'watcher config --capture light',
    'watcher config --artifacts logs --ignore vendor',
    'watcher config --inject helpers.js --page-indicator',
  ],
  input: settingFields,
  changesPage: ({ inject, pageIndicator }) => inject !== undefined || pageIndicator !== undefined,
  async run({ capture, artifacts, ignore: ignored, stripPrefix, bufferSize, pageIndicator, inject }, call) {
    const { watcher } = call;
    const [settings, scripts] = [watcher.part(Settings), watcher.part(StartScripts)];
    const script = inject ? await call.readText(inject) : undefined;
    if (capture) {
      await watcher.chooseCapture(capture);
      await call.fromPage(watcher.part(NetworkDomain).ready);
      if (watcher.capture !== capture)
        call.warn(
          'capture stays full while "Stay on this site" is on, because that limit follows requests; it will be light afterwards',
        );
    }
    if (ignored) settings.setIgnore(ignored);
    if (stripPrefix) settings.stripPrefix = stripPrefix.filter(Boolean);
    if (bufferSize) watcher.part(LogCapture).entries.resize(bufferSize);
    if (artifacts !== undefined) {
      settings.artifacts = artifacts ? await call.caller.locate(artifacts) : undefined;
      watcher.part(LogFiles).restart();
    }
    if (pageIndicator !== undefined) {
      await call.fromPage(scripts.set('indicator', indicator(pageIndicator), `${WORLD_NAME}-indicator`));
      settings.pageIndicator = pageIndicator;
    }
    if (inject !== undefined) {
      await call.fromPage(script === undefined ? scripts.remove('inject') : scripts.set('inject', script));
      settings.inject = inject || undefined;
      if (inject) watcher.alterations.set('inject', 'an injected script');
      else watcher.alterations.delete('inject');
    }
    return {
      artifacts: settings.artifacts ?? null,
      ignore: settings.ignore.map(({ given }) => given),
      stripPrefix: settings.stripPrefix,
      bufferSize: watcher.part(LogCapture).entries.maxItems,
      pageIndicator: settings.pageIndicator,
      inject: settings.inject ?? null,
      capture: watcher.capture,
    };
  },
  text: (result) => columns(Object.entries(result).map(([key, value]) => [key, String(value ?? '') || '-'])),
});
