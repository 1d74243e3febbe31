/** Input and pictures go by the tab, not by the frame. This keeps them away from the frames of other sites. */

import { offSiteRefusal } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';
import { sendCommand } from './debugger.ts';
import { PRIVATE_WORLD, type Session, type Sessions } from './sessions.ts';

/** The <iframe> element of a frame. */
interface Owner {
  backendNodeId: number;
  objectId?: string;
}

interface InputParams {
  type?: string;
  x?: number;
  y?: number;
  touchPoints?: { x: number; y: number }[];
}

const PICTURES = /^Page\.(captureScreenshot|printToPDF)$/;
const FILMS = /^(?:(Page)\.(start|stop)Screencast|(Tracing)\.(start|end))$/;
/** A drag may pass over a frame, and what is held must always be let go. */
const HARMLESS_INPUT =
  /^(mouseMoved|mouseReleased|keyUp|touchMove|touchEnd|touchCancel|dragEnter|dragOver|dragCancel)$/;

/** A frame comes back by itself after this time, in case the debugger leaves while it is hidden. */
const COVER_MS = 20_000;
const HAS_FOCUS = 'function () { return this.getRootNode().activeElement === this; }';
/** An animation changes no attribute that the page could notice. The page's own `!important` would win over it. */
const HIDE = `function () {
  this.cover?.cancel();
  this.cover = this.animate({ opacity: [0, 0] }, ${COVER_MS});
  return !this.isConnected || getComputedStyle(this).opacity === '0';
}`;
const SHOW = 'function () { this.cover?.cancel(); }';

export class OffSiteFrames {
  private readonly owners = new WeakMap<Session, Promise<Owner>>();
  /** What is taking pictures now. */
  private readonly cameras = new Set<unknown>();
  private lastInput?: Promise<unknown>;
  private renewal?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly tabId: number,
    private readonly site: string,
    private readonly sessions: Sessions,
    private readonly otherSiteOf: (session: Session) => string | undefined,
  ) {}

  async keepOut({ method, params = {} }: CdpRequest, send: () => Promise<unknown>): Promise<unknown> {
    if (method.startsWith('Input.')) return this.sendInput(method, params, send);
    const [first] = method === 'Page.captureSnapshot' ? this.outermost().values() : [];
    if (first) throw offSiteRefusal(this.site, first);
    const film = FILMS.exec(method);
    if (!film && !PICTURES.test(method)) return send();
    const camera = film ? (film[1] ?? film[3]) : Symbol(method);
    if (film && !method.includes('.start')) return send().finally(() => this.uncover(camera));
    // Commands must reach Chrome in their order, and a screencast sends its first frame only after the next paint.
    this.cameras.add(camera);
    const sent = film ? send() : undefined;
    try {
      const [, result] = await Promise.all([film && this.cover(), sent ?? this.cover().then(send)]);
      if (!film) this.uncover(camera);
      return result;
    } catch (error) {
      if (method === 'Page.startScreencast')
        sendCommand({ tabId: this.tabId }, 'Page.stopScreencast').catch(debugError);
      this.uncover(camera);
      throw error;
    }
  }

  /** A frame that comes during a recording is hidden like the others. */
  added(): void {
    if (this.cameras.size > 0) this.cover().catch(debugError);
  }

  close(): void {
    this.cameras.clear();
  }

  /** The page's own frames that are, or contain, a frame of another site, each with that frame's address. */
  private outermost(): Map<Session, string> {
    const found = new Map<Session, string>();
    for (let session of this.sessions.all()) {
      const url = session.target?.type === 'iframe' && this.otherSiteOf(session);
      while (session.parent?.parent) session = session.parent;
      if (url && !found.has(session)) found.set(session, url);
    }
    return found;
  }

  /** Each event is checked after the one before has been handled: a Tab key moves the focus for the next. */
  private sendInput(method: string, params: InputParams, send: () => Promise<unknown>): Promise<unknown> {
    if (!this.lastInput && this.outermost().size === 0) return send();
    const sent = Promise.resolve(this.lastInput).then(() => this.checkInput(method, params).then(send));
    const done = sent.catch(debugError).then(() => {
      if (this.lastInput === done) this.lastInput = undefined;
    });
    this.lastInput = done;
    return sent;
  }

  private async checkInput(method: string, { type = '', x, y, touchPoints }: InputParams): Promise<void> {
    if (HARMLESS_INPUT.test(type) || /^Input\.(set|cancel)/.test(method)) return;
    const points = touchPoints ?? (x === undefined || y === undefined ? undefined : [{ x, y }]);
    const nodes = points && (await this.nodesAt(points));
    await this.refuseIf(async (owner) => (nodes ? nodes.includes(owner.backendNodeId) : this.call(owner, HAS_FOCUS)));
  }

  private async nodesAt(points: { x: number; y: number }[]): Promise<(number | undefined)[]> {
    const page = { tabId: this.tabId };
    const { pageX, pageY } = (await sendCommand(page, 'Page.getLayoutMetrics')).cssVisualViewport;
    const hits = points.map(({ x, y }) =>
      // Chrome finds no node outside the viewport.
      sendCommand(page, 'DOM.getNodeForLocation', { x: Math.floor(x + pageX), y: Math.floor(y + pageY) }).catch(
        debugError,
      ),
    );
    return (await Promise.all(hits)).map((hit) => hit?.backendNodeId);
  }

  private cover(): Promise<void> {
    clearTimeout(this.renewal);
    this.renewal = setTimeout(() => this.added(), COVER_MS / 2);
    return this.refuseIf(async (owner) => this.cameras.size > 0 && !(await this.call(owner, HIDE)));
  }

  private uncover(camera: unknown): void {
    this.cameras.delete(camera);
    this.refuseIf(async (owner) => this.cameras.size === 0 && this.call(owner, SHOW)).catch(debugError);
  }

  private async refuseIf(test: (owner: Owner) => Promise<unknown>): Promise<void> {
    const checks = [...this.outermost()].map(async ([session, url]) => {
      const isHit = await this.ownerOf(session)
        .then(test)
        .catch((error: Error) => {
          this.owners.delete(session);
          // A frame that has just been removed is in nobody's way.
          return !/not found|does not belong|No frame|No node|Cannot find context/i.test(error.message);
        });
      if (isHit) throw offSiteRefusal(this.site, url);
    });
    await Promise.all(checks);
  }

  private ownerOf(session: Session): Promise<Owner> {
    const page = { tabId: this.tabId };
    const find = async (): Promise<Owner> => {
      const { targetId = '', parentFrameId } = session.target ?? {};
      const { backendNodeId } = await sendCommand(page, 'DOM.getFrameOwner', { frameId: targetId });
      const frameId =
        parentFrameId ??
        (await sendCommand({ ...page, sessionId: session.id }, 'Page.getFrameTree')).frameTree.frame.parentId ??
        '';
      const world = await sendCommand(page, 'Page.createIsolatedWorld', { frameId, worldName: PRIVATE_WORLD });
      const { object } = await sendCommand(page, 'DOM.resolveNode', { backendNodeId, ...world });
      return { backendNodeId, objectId: object.objectId };
    };
    const owner = this.owners.get(session) ?? find();
    this.owners.set(session, owner);
    return owner;
  }

  private async call({ objectId }: Owner, functionDeclaration: string): Promise<unknown> {
    const params = { objectId, functionDeclaration, silent: true };
    return (await sendCommand({ tabId: this.tabId }, 'Runtime.callFunctionOn', params)).result.value;
  }
}
