import type { Protocol } from 'devtools-protocol';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

type Frame = Protocol.Page.Frame;

/**
 * On its way through the extension, an answer can be overtaken by later events. A client ignores frame events until it
 * has the tree, so it would keep a new frame's empty document for good. This puts what it missed into the tree.
 */
export async function currentFrameTree({ cdp }: Watcher, session: Session): Promise<Protocol.Page.FrameTree> {
  const latest = new Map<string, Partial<Frame>>();
  const listeners = [
    cdp.on('Page.frameAttached', ({ frameId: id, parentFrameId: parentId }, from) => {
      if (from === session) latest.set(id, { id, parentId, url: '', loaderId: '' });
    }),
    cdp.on('Page.frameNavigated', ({ frame }, from) => {
      if (from !== session) return;
      for (const [id, { parentId }] of latest) if (parentId === frame.id) latest.delete(id);
      latest.set(frame.id, frame);
    }),
    cdp.on('Page.frameDetached', ({ frameId }, from) => from === session && latest.delete(frameId)),
  ];
  const { frameTree } = await session.send('Page.getFrameTree').finally(() => {
    for (const stop of listeners) stop();
  });
  const root = latest.get(frameTree.frame.id);
  if (!root?.loaderId || root.loaderId === frameTree.frame.loaderId) return frameTree;
  const treeOf = (frame: Partial<Frame>): Protocol.Page.FrameTree => ({
    frame: { ...frameTree.frame, name: '', ...frame },
    childFrames: [...latest.values()].filter(({ parentId }) => parentId === frame.id).map(treeOf),
  });
  return treeOf(root);
}
