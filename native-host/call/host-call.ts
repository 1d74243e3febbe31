import type { Host } from '../host.ts';
import { Call, type Invocation } from '../shared/command/call.ts';

/** A call that concerns a host as a whole. */
export class HostCall extends Call {
  constructor(
    invocation: Invocation,
    readonly host: Host,
  ) {
    super(invocation);
  }
}
