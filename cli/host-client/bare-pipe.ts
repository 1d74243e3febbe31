/**
 * A Unix socket on libuv's own handle. Loading and warming `node:net` and its streams takes 8 ms, a third of what a
 * command adds to Node's start. The handle is no public API, so it is used only by the `tabwire` program, and only on
 * the versions of Node that it has been tried on. Everywhere else `node:net` does the job.
 */

import { EventEmitter } from 'node:events';
import { StringDecoder } from 'node:string_decoder';

const NEWEST_TRIED_NODE = 26;

interface LibuvRequest {
  oncomplete?(status: number): void;
  handle?: Handle;
}

interface Handle {
  readonly bytesRead: number;
  onread(bytes: ArrayBuffer | undefined): void;
  connect(request: LibuvRequest, path: string): number;
  writeUtf8String(request: LibuvRequest, text: string): number;
  readStart(): void;
  readStop(): void;
  ref(): void;
  unref(): void;
  close(): void;
}

interface Bindings {
  pipe_wrap: {
    Pipe: new (type: number) => Handle;
    PipeConnectWrap: new () => LibuvRequest;
    constants: { SOCKET: number };
  };
  stream_wrap: {
    WriteWrap: new () => LibuvRequest;
    streamBaseState: Int32Array;
    kReadBytesOrError: number;
    kArrayBufferOffset: number;
  };
}

const { binding } = process as { binding?: <Name extends keyof Bindings>(name: Name) => Bindings[Name] };

/** Node wraps the function when it is to warn of it, and refuses it under its permission model. */
function usableBinding(): typeof binding {
  const isTried = process.platform !== 'win32' && Number.parseInt(process.versions.node, 10) <= NEWEST_TRIED_NODE;
  return isTried && binding?.name === 'binding' && !process.permission ? binding : undefined;
}

/** As much of `net.Socket` as a host connection needs. It emits `data` as text, and `close`. */
export class BarePipe extends EventEmitter {
  private isClosed = false;

  private constructor(
    private readonly handle: Handle,
    private readonly streams: Bindings['stream_wrap'],
  ) {
    super();
    const decoder = new StringDecoder();
    const { streamBaseState, kReadBytesOrError, kArrayBufferOffset } = streams;
    handle.onread = (bytes) => {
      const length = streamBaseState[kReadBytesOrError] as number;
      if (length < 0) this.destroy();
      else if (bytes) this.emit('data', decoder.write(Buffer.from(bytes, streamBaseState[kArrayBufferOffset], length)));
    };
    handle.readStart();
  }

  /** Undefined on any failure, which `node:net` will meet again and name. */
  static connect(path: string): Promise<BarePipe | undefined> | undefined {
    const load = usableBinding();
    if (!load) return undefined;
    const { Pipe, PipeConnectWrap, constants } = load('pipe_wrap');
    const handle = new Pipe(constants.SOCKET);
    return new Promise((resolve) => {
      const request = new PipeConnectWrap();
      request.oncomplete = (status) => {
        if (status !== 0) handle.close();
        resolve(status === 0 ? new BarePipe(handle, load('stream_wrap')) : undefined);
      };
      const status = handle.connect(request, path);
      if (status) request.oncomplete(status);
    });
  }

  get bytesRead(): number {
    return this.isClosed ? 0 : this.handle.bytesRead;
  }

  write(text: string): void {
    if (this.isClosed) return;
    const request = new this.streams.WriteWrap();
    request.handle = this.handle;
    // After a failed write, reading goes on to the end, where the host's last words may be.
    request.oncomplete = () => {};
    this.handle.writeUtf8String(request, text);
  }

  pause(): void {
    if (!this.isClosed) this.handle.readStop();
  }

  resume(): void {
    if (!this.isClosed) this.handle.readStart();
  }

  ref(): void {
    this.handle.ref();
  }

  unref(): void {
    this.handle.unref();
  }

  destroy(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.handle.close();
    this.emit('close');
  }
}
