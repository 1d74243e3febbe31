import { fromWireError, type WireError } from '../shared/protocol/errors.ts';
import { MiB } from '../shared/protocol/limits.ts';
import type {
  Ask,
  Caller,
  FileListing,
  FilePart,
  HostMessage,
  Notice,
  Output,
  WriteOptions,
} from '../shared/protocol/socket.ts';

const WRITE_PART_BYTES = 6 * MiB;

/** The client of one call, seen from the host. Files are read and written on its side. */
export class RemoteCaller implements Caller {
  private readonly asked = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  private lastAsk = 0;

  constructor(
    private readonly id: number,
    private readonly send: (message: HostMessage) => Promise<void> | undefined,
  ) {}

  async readFile(path: string, part?: FilePart): Promise<Buffer> {
    return Buffer.from(String(await this.ask({ op: 'read', path, part })), 'base64');
  }

  async listFiles(path: string): Promise<FileListing | Buffer> {
    const answer = await this.ask({ op: 'list', path });
    return typeof answer === 'string' ? Buffer.from(answer, 'base64') : (answer as FileListing);
  }

  async writeFile(path: string, data: Buffer | string, options: WriteOptions = {}): Promise<string> {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    for (let start = 0; ; start += WRITE_PART_BYTES) {
      const end = start + WRITE_PART_BYTES;
      const partial = options.partial || end < bytes.length;
      const written = await this.ask({
        op: 'write',
        path,
        data: bytes.toString('base64', start, end),
        ...options,
        partial,
      });
      if (end >= bytes.length) return String(written);
    }
  }

  async locate(path: string): Promise<string> {
    return String(await this.ask({ op: 'locate', path }));
  }

  async confirm(question: string): Promise<boolean> {
    return (await this.ask({ op: 'confirm', question })) === true;
  }

  notice(notice: Notice): void {
    void this.send({ id: this.id, notice });
  }

  item(item: Output): Promise<void> | undefined {
    return this.send({ id: this.id, item });
  }

  answered({ answer, value, error }: { answer: number; value?: unknown; error?: WireError }): void {
    const waiting = this.asked.get(answer);
    this.asked.delete(answer);
    if (error) waiting?.reject(fromWireError(error));
    else waiting?.resolve(value);
  }

  private ask(request: Ask): Promise<unknown> {
    const ask = ++this.lastAsk;
    return new Promise((resolve, reject) => {
      this.asked.set(ask, { resolve, reject });
      void this.send({ id: this.id, ask, request });
    });
  }
}
