/** Which page or frame of a browser a new watcher is for. */
import type { Protocol } from 'devtools-protocol';
import type { CdpClient } from '../../native-host/shared/cdp/client.ts';
import type { InputOf } from '../../native-host/shared/command/command.ts';
import { choice, text } from '../../native-host/shared/command/fields.ts';
import { lastingQuery } from '../../native-host/shared/command/frame-query.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { indent } from '../../native-host/shared/text/layout.ts';

/** A page that shows a dialog does not answer, and must not hold up the choice of another. */
const FRAME_TREE_MS = 2000;

function parseOrigin(given: string): string {
  if (/^https?:\/\//.test(given) && URL.canParse(given)) return new URL(given).origin;
  throw badInput(`${JSON.stringify(given)} is not an origin`, 'write it as http://localhost:3000');
}

export const targetFields = {
  type: choice(
    ['page', 'iframe', 'worker'],
    "With iframe, watch a frame's page, with that as the default frame",
  ).optional(),
  origin: text('origin', 'The page or frame with this scheme, host and port').transform(parseOrigin).optional(),
  parent: text('part', "The frame with this in its parent's address").optional(),
};

export type TargetFilter = Partial<InputOf<typeof targetFields>> & { url?: string; target?: string };

/** A page, or with `parentId` a frame. */
export interface Target {
  id: string;
  parentId?: string;
  url: string;
  /** By a program's own test. It is still listed when nothing matches. */
  isRuledOut?: boolean;
}

export function checkFilter({ type, parent }: TargetFilter): void {
  if (type === 'worker')
    throw badInput(
      'a worker cannot have a watcher of its own',
      "its page's watcher has its logs and requests: `tabwire watcher start --type page --url <page>`",
    );
  if (type === 'page' && parent !== undefined) throw badInput('a page has no parent', 'use --type iframe');
}

export function mayBeFrame({ type, origin, parent, target }: TargetFilter): boolean {
  return type === undefined ? (origin ?? parent ?? target) !== undefined : type === 'iframe';
}

export function hasAddress({ url: part = '', origin }: TargetFilter, url: string): boolean {
  return url.includes(part) && (origin === undefined || `${url}/`.startsWith(`${origin}/`));
}

/** Without `--type`, a page that matches comes before any frame. */
export function matching(targets: Target[], filter: TargetFilter): Target[] {
  const { type, parent, target } = filter;
  const found = targets.filter(
    ({ id, parentId, url, isRuledOut }) =>
      !isRuledOut &&
      (target ?? id) === id &&
      hasAddress(filter, url) &&
      (parent === undefined || targets.some((it) => it.id === parentId && it.url.includes(parent))),
  );
  const pages = found.filter(({ parentId }) => !parentId);
  return type === 'page' || (!type && pages.length > 0) ? pages : found.filter(({ parentId }) => parentId);
}

/** The page to watch, and for a frame the value of `--iframe` that names it there. */
export function chooseTarget(targets: Target[], filter: TargetFilter): { pageId: string; iframe?: string } {
  const found = matching(targets, filter);
  const pageOf = ({ id, parentId }: Target): string => {
    const parent = targets.find((it) => it.id === parentId);
    return parent ? pageOf(parent) : id;
  };
  const [only] = found;
  if (only && found.length === 1) {
    const frames = targets.filter((it) => it.parentId && pageOf(it) === pageOf(only));
    return { pageId: pageOf(only), iframe: only.parentId && lastingQuery(only, frames) };
  }
  const kind = filter.type === 'iframe' || only?.parentId ? 'frame' : 'page';
  const listed = indent(
    (only ? found : targets)
      .slice(0, 20)
      .map(({ id, url }) => `${url.slice(0, 200)} ${id}`)
      .join('\n') || '(none)',
  );
  throw only
    ? new TabwireError(
        'ambiguous',
        `${found.length} ${kind}s match:\n${listed}`,
        'give a --url or --origin that only one has',
      )
    : new TabwireError(
        'no_match',
        `no ${kind} matches; the browser has:\n${listed}`,
        'open the page first, or correct --url',
      );
}

function flatten({ frame, childFrames = [] }: Protocol.Page.FrameTree): Target[] {
  return [{ id: frame.id, parentId: frame.parentId, url: frame.url }, ...childFrames.flatMap(flatten)];
}

/** Every frame of every page. Only those of another site are targets to Chrome, so each target is asked for its own. */
export async function framesOf(client: CdpClient): Promise<Target[]> {
  const { targetInfos } = await client.send('Target.getTargets');
  const ask = async ({ targetId }: { targetId: string }): Promise<Target[]> => {
    const { sessionId } = await client.send('Target.attachToTarget', { targetId, flatten: true });
    try {
      const signal = AbortSignal.timeout(FRAME_TREE_MS);
      return flatten((await client.send('Page.getFrameTree', undefined, sessionId, signal)).frameTree);
    } finally {
      await client.send('Target.detachFromTarget', { sessionId });
    }
  };
  const trees = await Promise.all(
    targetInfos.filter(({ type }) => type === 'page' || type === 'iframe').map((it) => ask(it).catch(debugError)),
  );
  return trees.flatMap((tree) => tree ?? []).filter(({ parentId }) => parentId);
}
