import { LineSplitter } from '../text/lines.ts';
import { sliceEnd } from '../text/surrogates.ts';
import { LIMITS } from './limits.ts';

/** One native message: a piece of a lane's text, or the count of packets received so far. */
export type Packet = { lane: number; data: string } | { ack: number };

/**
 * Chrome closes the port on a message over 1 MiB. A UTF-16 unit of JSON text takes at most three UTF-8 bytes when
 * it is quoted once more, so a packet of this length always fits.
 */
export const PACKET_CHARS = 256 * 1024;
/** Packets that may be unacknowledged. Chrome itself would queue without bound for a peer that does not read. */
export const WINDOW = 32;
const ACK_EVERY = 8;

export interface LaneHandlers {
  post(packet: Packet): void;
  onLine(lane: number, line: string): void;
  onMalformed(problem: string): void;
}

/**
 * Carries lines of JSON over native messaging, the same in both directions. Each tab has a lane: a stream of text
 * that is cut into packets wherever it fills one, which batches small messages and chunks large ones. Lanes take
 * turns, so one tab's flood or huge result does not hold up another.
 */
export class Lanes {
  private readonly outgoing = new Map<number, string>();
  private readonly incoming = new Map<number, LineSplitter>();
  private sent = 0;
  private acknowledged = 0;
  private received = 0;

  constructor(private readonly handlers: LaneHandlers) {}

  /** Queues a line. It leaves with the next `flush`. */
  write(lane: number, line: string): void {
    this.outgoing.set(lane, `${this.outgoing.get(lane) ?? ''}${line}\n`);
  }

  queuedChars(lane: number): number {
    return this.outgoing.get(lane)?.length ?? 0;
  }

  flush(): void {
    // A lane with text left is inserted again, which puts it last in this same iteration.
    for (const [lane, text] of this.outgoing) {
      if (this.sent - this.acknowledged >= WINDOW) return;
      const end = sliceEnd(text, 0, PACKET_CHARS);
      this.outgoing.delete(lane);
      if (end < text.length) this.outgoing.set(lane, text.slice(end));
      this.sent++;
      this.handlers.post({ lane, data: text.slice(0, end) });
    }
  }

  receive(packet: unknown): void {
    const { lane, data, ack } = (packet ?? {}) as { lane?: unknown; data?: unknown; ack?: unknown };
    if (typeof ack === 'number') {
      this.acknowledged = Math.max(this.acknowledged, Math.min(ack, this.sent));
      this.flush();
    } else if (typeof lane === 'number' && typeof data === 'string') {
      if (++this.received % ACK_EVERY === 0) this.handlers.post({ ack: this.received });
      this.append(lane, data);
    } else {
      this.handlers.onMalformed('a packet has neither data nor an acknowledgement');
    }
  }

  private append(lane: number, data: string): void {
    let splitter = this.incoming.get(lane);
    if (!splitter) {
      splitter = new LineSplitter(
        LIMITS.messageChars,
        (line) => this.handlers.onLine(lane, line),
        () => this.handlers.onMalformed('a message is over the size limit'),
      );
      this.incoming.set(lane, splitter);
    }
    splitter.push(data);
    if (data.endsWith('\n')) this.incoming.delete(lane);
  }
}
