import type { Session } from './session.ts';

/** What lasts from one navigation of a frame to the next. */
export class FrameDocument {
  /** Lifecycle events seen: `DOMContentLoaded`, `load` and so on. */
  readonly reached = new Set<string>();
  /** What a top document has said of itself as it loaded. */
  atLoad?: { title: string };
  /** The isolated world, and the scripts that have been put into it. */
  world?: Promise<number>;
  readonly scripts = new Map<string, Promise<string>>();

  constructor(readonly loaderId = '') {}
}

export class Frame {
  url = '';
  name = '';
  origin = '';
  mime = '';
  /** Set while the frame shows Chrome's error page for this address. */
  unreachableUrl?: string;
  document = new FrameDocument();
  /** The page's own script context. */
  contextId?: number;
  /** An isolated world that an earlier session left behind. Its refs are still good. */
  leftWorldId?: number;
  /** Counts navigations, within the document too. */
  navigations = 0;
  loading = false;
  /** The request for its next document, until the server answers. */
  pendingRequestId?: string;

  constructor(
    readonly id: string,
    public session: Session,
    public parentId?: string,
  ) {}

  /** Whether it is a cross-origin frame with a live session of its own. */
  get hasOwnSession(): boolean {
    return this.session.target.targetId === this.id && !this.session.closed;
  }
}
