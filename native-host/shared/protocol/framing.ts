/** Native messaging frames: a 32-bit length in the machine's byte order, then that many bytes of JSON. */
import { tryJson } from '../text/try-json.ts';
import { MiB } from './limits.ts';

/** Chrome sends nothing longer. */
const LONGEST_FRAME_BYTES = 64 * MiB;
const HEADER_BYTES = 4;

export function encodeFrame(message: unknown): Buffer {
  const body = Buffer.from(JSON.stringify(message));
  return Buffer.concat([new Uint8Array(Uint32Array.of(body.length).buffer), body]);
}

/** Puts frames together from a byte stream that is split anywhere. */
export class FrameDecoder {
  private pieces: Buffer[] = [];
  private held = 0;
  private bodyBytes?: number;

  constructor(
    private readonly onMessage: (message: unknown) => void,
    private readonly onMalformed: (problem: string) => void,
  ) {}

  /** Throws on an impossible length, after which the stream cannot be followed. */
  push(bytes: Buffer): void {
    this.pieces.push(bytes);
    this.held += bytes.length;
    while (this.held >= (this.bodyBytes ?? HEADER_BYTES)) {
      if (this.bodyBytes === undefined) this.readHeader();
      else this.readBody(this.bodyBytes);
    }
  }

  private readHeader(): void {
    const length = new Uint32Array(Uint8Array.from(this.take(HEADER_BYTES)).buffer)[0] as number;
    if (length > LONGEST_FRAME_BYTES) throw new Error(`a frame claims to be ${length} bytes long`);
    this.bodyBytes = length;
  }

  private readBody(length: number): void {
    const text = this.take(length).toString();
    this.bodyBytes = undefined;
    const message = tryJson(text);
    if (message === undefined) this.onMalformed('a frame is not valid JSON');
    else this.onMessage(message);
  }

  private take(count: number): Buffer {
    const all = this.pieces.length === 1 ? (this.pieces[0] as Buffer) : Buffer.concat(this.pieces);
    this.held -= count;
    this.pieces = this.held > 0 ? [all.subarray(count)] : [];
    return all.subarray(0, count);
  }
}
