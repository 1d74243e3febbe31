import type { TabCall } from '../call/tab-call.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { snapshotOf } from '../page/snapshot.ts';
import { lines, shorten } from '../shared/text/layout.ts';
import type { EffectReport, Effects } from './effects.ts';

const LISTED = 20;

/** The refs for the next step, so that it needs no snapshot first: those of a new menu, dialog or page. */
export async function nextControls(
  call: TabCall,
  { navigation }: EffectReport,
  effects: Effects,
): Promise<string | undefined> {
  const top = await call.topFrame();
  const isNewPage = navigation !== undefined && !navigation.url.endsWith('#') && !navigation.error;
  const hasWaited = effects.pageResponded || call.input.settle !== undefined;
  if (!isNewPage && !hasWaited && (await effects.opensLayer) === false) return undefined;
  const found = effects.lastFound;
  const root = isNewPage
    ? undefined
    : await pageIn(call, top).layerOpenedBy(found?.frame === top ? found.ref : undefined);
  if (!isNewPage && !root) return undefined;
  // A site's navigation comes first on each of its pages, and is seldom the next step.
  const tree = await snapshotOf(call, top, { root, prefersMain: true, interactive: true, showValues: call.showValues });
  const all = tree.split('\n').map((line) => shorten(line, 160));
  return (
    lines(
      ...all.slice(0, LISTED),
      all.length > LISTED && `… ${all.length - LISTED} more; see \`tabwire snapshot -i\``,
    ) || undefined
  );
}
