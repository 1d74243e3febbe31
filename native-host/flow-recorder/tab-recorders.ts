import { debugError } from '../shared/protocol/debug-log.ts';
import type { RecordedStep } from '../shared/protocol/recorded-step.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { FlowRecorder } from './flow-recorder.ts';
import { Placeholders } from './placeholders.ts';

/** Records a tab and the tabs that it opens as one flow. A `tab` step marks each change of tab. */
export class TabRecorders {
  private readonly undo: (() => void)[] = [];
  private readonly placeholders = new Placeholders();
  private readonly warned = new Set<string>();
  /** In the order of their first steps, which is how a flow numbers them. */
  private readonly visited: Watcher[];
  private current: Watcher;

  constructor(
    first: Watcher,
    private readonly emit: (step: RecordedStep) => void,
    private readonly onWarning: (text: string) => void,
  ) {
    this.visited = [first];
    this.current = first;
  }

  async follow(watcher: Watcher): Promise<void> {
    const warn = (text: string): void =>
      void (this.warned.has(text) || (this.warned.add(text) && this.onWarning(text)));
    const recorder = new FlowRecorder(watcher, (step) => this.write(watcher, step), warn);
    this.undo.push(
      () => recorder.stop(),
      watcher.events.on('opened', (opened) => void this.follow(opened).catch(debugError)),
    );
    await recorder.start();
  }

  write(watcher: Watcher, step: RecordedStep): void {
    // A tab in which nobody acts may go on loading, as a new one does.
    if (watcher !== this.current && step.passive) return;
    if (!this.visited.includes(watcher)) this.visited.push(watcher);
    if (watcher !== this.current) this.emit({ command: 'tab', input: { number: this.visited.indexOf(watcher) } });
    this.current = watcher;
    this.emit(this.placeholders.in(step));
  }

  stop(): void {
    for (const step of this.undo) step();
  }
}
