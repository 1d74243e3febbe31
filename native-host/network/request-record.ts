import type { Protocol } from 'devtools-protocol';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import type { RingBuffer, WeightedItem } from '../watcher/ring-buffer.ts';
import type { Session } from '../watcher/session.ts';

export type Headers = Record<string, string>;

export type CookieAttributes = Pick<
  Protocol.Network.Cookie,
  'name' | 'path' | 'domain' | 'httpOnly' | 'secure' | 'sameSite' | 'expires'
>;

/** A cookie that Chrome did not store from a response, or did not send with a request. */
export interface BlockedCookie {
  name: string;
  operation: 'set' | 'send';
  reasons: string[];
}

/** A WebSocket frame or a server-sent event. */
export interface StreamMessage extends WeightedItem {
  time: number;
  direction: 'sent' | 'received';
  /** `text`, `binary` (base64) or the name of the event. */
  kind: string;
  data: string;
}

/** One request and its response. Each step of a redirect is a record of its own. */
export interface RequestRecord extends WeightedItem {
  requestId: string;
  session: Session;
  frameId?: string;
  loaderId?: string;
  /** Wall-clock ms, and the same moment in seconds on Chrome's own clock. */
  time: number;
  started: number;
  method: string;
  url: string;
  /** Chrome's resource type in lower case. */
  type: string;
  /** The address of the tab when the request began. */
  pageUrl: string;
  requestHeaders: Headers;
  /** The attributes of the cookies that it carried. */
  cookies?: CookieAttributes[];
  blockedCookies?: BlockedCookie[];
  hasPostData?: boolean;
  postData?: Buffer;
  initiator?: StackFrame[];
  /** When its status came, in wall-clock ms. */
  answeredAt?: number;
  status?: number;
  statusText?: string;
  responseHeaders?: Headers;
  mime?: string;
  protocol?: string;
  remoteAddress?: string;
  timing?: Protocol.Network.ResourceTiming;
  servedFrom?: 'cache' | 'service worker';
  /** Bytes on the wire. */
  size?: number;
  /** Set once the request is over. */
  duration?: number;
  error?: string;
  canceled?: boolean;
  redirectedTo?: string;
  mocked?: boolean;
  /** Set if the Network domain was off. Such a record has no headers and no bodies, and `?` for an unknown method. */
  source?: 'resource-timing';
  /** The Network domain went off before the request was over. */
  unfollowed?: boolean;
  messages?: RingBuffer<StreamMessage>;
}

export function hasFailed({ error, canceled, status = 0 }: RequestRecord): boolean {
  return status >= 400 || (error !== undefined && !canceled);
}

/** Whether it stays open by design. */
export function isEndless({ type, mime }: RequestRecord): boolean {
  return /^(websocket|eventsource|media|ping)$/.test(type) || mime === 'text/event-stream';
}

/** Whether it is for the script of a worker that has no session yet. */
export function isWorkerScript({ type, loaderId, session }: RequestRecord): boolean {
  return type === 'script' && loaderId === '' && session.hasDocuments;
}

/** Whether the page went on with its cached copy. A `fetch` sees a 304 only if it asked for one, and then gets no body. */
export function isRevalidated({ status, type }: RequestRecord): boolean {
  return status === 304 && type !== 'fetch' && type !== 'xhr';
}

export function headerOf(headers: Headers | undefined, name: string): string | undefined {
  return Object.entries(headers ?? {}).find(([key]) => key.toLowerCase() === name)?.[1];
}

export function weighHeaders(headers: Headers): number {
  let weight = 0;
  for (const name in headers) weight += name.length + (headers[name]?.length ?? 0);
  return weight;
}

export type NewRequest = Omit<RequestRecord, 'id' | 'weight' | 'pageUrl'>;

export type RequestEvents = Record<'started' | 'progressed' | 'finished', [record: RequestRecord]>;
