import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Frame, FrameDocument } from './frame.ts';
import type { Session } from './session.ts';
import type { TabContext } from './tab-context.ts';

export const WORLD_NAME = 'tabwire';
export const TITLE_BINDING = 'tabwireTitle';

/** The frames of a tab, across all of its sessions. */
export class Frames {
  top?: Frame;
  private readonly byId = new Map<string, Frame>();

  constructor(private readonly watcher: TabContext) {
    const { cdp, events, desired } = watcher;
    void desired
      .set('frames', 'frames', (session) =>
        Promise.all([
          session.send('Page.enable'),
          this.readTree(session),
          session.send('Page.setLifecycleEventsEnabled', { enabled: true }),
        ]),
      )
      .catch(debugError);
    cdp.on('Page.frameAttached', ({ frameId, parentFrameId }, session) => this.place(frameId, session, parentFrameId));
    cdp.on('Page.frameNavigated', ({ frame, type }, session) => this.navigated(frame, session, type));
    cdp.on('Page.navigatedWithinDocument', ({ frameId, url }) => {
      const frame = this.byId.get(frameId);
      if (frame) this.arrived(Object.assign(frame, { url }), false);
    });
    cdp.on('Page.frameDetached', ({ frameId, reason }) => reason === 'swap' || this.remove(this.byId.get(frameId)));
    cdp.on('Page.lifecycleEvent', ({ frameId, loaderId, name }, session) => {
      const frame = this.byId.get(frameId) ?? this.place(frameId, session);
      if (!frame.document.loaderId) frame.document = new FrameDocument(loaderId);
      if (frame.document.loaderId === loaderId) frame.document.reached.add(name);
    });
    cdp.on('Runtime.bindingCalled', ({ name, payload, executionContextId }, session) => {
      const { top } = this;
      if (name === TITLE_BINDING && top?.session === session && top.leftWorldId === executionContextId)
        top.document.atLoad = { title: payload };
    });
    cdp.on('Page.frameStartedLoading', ({ frameId }) => this.setLoading(frameId, true));
    cdp.on('Page.frameStoppedLoading', ({ frameId }) => this.setLoading(frameId, false));
    cdp.on('Network.requestWillBeSent', ({ type, frameId, requestId }) => {
      if (type === 'Document' && this.top && frameId === this.top.id) this.top.pendingRequestId = requestId;
    });
    const requestEnded = ({ requestId }: { requestId: string }): void => {
      if (this.top?.pendingRequestId === requestId) this.top.pendingRequestId = undefined;
    };
    cdp.on('Network.responseReceived', requestEnded);
    cdp.on('Network.loadingFailed', requestEnded);
    cdp.on('Runtime.executionContextCreated', ({ context }, session) => this.contextCreated(context, session));
    cdp.on('Runtime.executionContextDestroyed', ({ executionContextId }, session) => {
      for (const frame of this.ofSession(session))
        if (frame.contextId === executionContextId) this.forgetContexts(frame);
        else if (frame.leftWorldId === executionContextId) frame.leftWorldId = undefined;
    });
    cdp.on('Runtime.executionContextsCleared', (_, session) => {
      for (const frame of this.ofSession(session)) this.forgetContexts(frame);
    });
    events.on('sessionEnded', (session) => {
      for (const frame of this.ofSession(session)) this.remove(frame);
    });
  }

  get(id: string | undefined): Frame | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  childrenOf(parent: Frame): Frame[] {
    return [...this.byId.values()].filter(({ parentId }) => parentId === parent.id);
  }

  /** `root` and the frames inside it, parents first. */
  within(root: Frame | undefined = this.top): Frame[] {
    return root ? [root, ...this.childrenOf(root).flatMap((child) => this.within(child))] : [];
  }

  private ofSession(session: Session): Frame[] {
    return [...this.byId.values()].filter((frame) => frame.session === session);
  }

  /** Sessions report in no fixed order, so whichever event names a frame first creates it. */
  private place(id: string, session: Session, parentId?: string, navigated = false): Frame {
    const frame = this.byId.get(id) ?? new Frame(id, session);
    this.byId.set(id, frame);
    frame.parentId = parentId ?? frame.parentId;
    // The parent's word on the frame's first, empty document may come late.
    if (frame.hasOwnSession && !navigated) return frame;
    if (frame.session !== session) this.forgetContexts(frame);
    frame.session = session;
    return frame;
  }

  private describe(details: Protocol.Page.Frame, session: Session): Frame {
    const frame = this.place(details.id, session, details.parentId, true);
    frame.url = details.unreachableUrl ?? `${details.url}${details.urlFragment ?? ''}`;
    frame.unreachableUrl = details.unreachableUrl;
    frame.name = details.name ?? '';
    frame.origin = details.securityOrigin;
    frame.mime = details.mimeType;
    if (frame.document.loaderId !== details.loaderId) frame.document = new FrameDocument(details.loaderId);
    if (!details.parentId && session.id === undefined) this.top = frame;
    return frame;
  }

  /** The answer is handled after the events that came with it, so a frame that has navigated since is left as it is. */
  private async readTree(session: Session): Promise<void> {
    const before = new Map([...this.byId].map(([id, { navigations }]) => [id, navigations]));
    const adopt = ({ frame, childFrames = [] }: Protocol.Page.FrameTree): void => {
      const known = this.byId.get(frame.id);
      if (
        (known?.navigations ?? 0) > (before.get(frame.id) ?? 0) &&
        known?.document.loaderId !== frame.loaderId &&
        known?.url
      )
        return;
      if (known?.session === session || !known?.hasOwnSession) this.describe(frame, session);
      for (const child of childFrames) adopt(child);
    };
    const { frameTree } = await session.send('Page.getFrameTree');
    if (!session.closed) adopt(frameTree);
    this.watcher.changed();
  }

  private navigated(details: Protocol.Page.Frame, session: Session, type: Protocol.Page.NavigationType): void {
    const frame = this.describe(details, session);
    if (type === 'BackForwardCacheRestore') {
      frame.document.reached.add('DOMContentLoaded').add('load');
      // A restored page does not announce its frames again.
      this.readTree(session).catch(debugError);
    } else {
      // One with a session of its own goes when that does.
      for (const child of this.childrenOf(frame)) if (!child.hasOwnSession) this.remove(child);
    }
    this.arrived(frame, true);
  }

  private arrived(frame: Frame, newDocument: boolean): void {
    frame.navigations++;
    this.watcher.events.emit('navigated', frame, newDocument);
  }

  private contextCreated({ id, name, auxData }: Protocol.Runtime.ExecutionContextDescription, session: Session): void {
    if (!auxData?.frameId) return;
    const frame = this.place(auxData.frameId, session);
    if (frame.session !== session) return;
    if (auxData.isDefault) frame.contextId = id;
    // Each attachment's start script makes a world of this name. The oldest has the refs and the whole history.
    else if (name === WORLD_NAME) frame.leftWorldId = Math.min(frame.leftWorldId ?? id, id);
  }

  private forgetContexts(frame: Frame): void {
    frame.contextId = undefined;
    frame.leftWorldId = undefined;
    frame.document.world = undefined;
    frame.document.scripts.clear();
  }

  private setLoading(id: string, loading: boolean): void {
    const frame = this.byId.get(id);
    if (frame) frame.loading = loading;
  }

  private remove(frame: Frame | undefined): void {
    if (!frame) return;
    for (const gone of this.within(frame)) this.byId.delete(gone.id);
    if (frame === this.top) this.top = undefined;
  }
}
