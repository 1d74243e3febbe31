import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { TabCall } from '../call/tab-call.ts';
import type { Tasks } from './analysis-worker.ts';

/** One result for each file; undefined for one that does not parse. */
export function analyse<Task extends keyof Tasks>(
  call: TabCall,
  task: Task,
  files: { text: string; url: string }[],
): Promise<(Awaited<ReturnType<Tasks[Task]>> | undefined)[]> {
  const worker = new Worker(join(__dirname, 'analysis-worker.cjs'), {
    workerData: { task, files },
    stdout: true,
    resourceLimits: { maxYoungGenerationSizeMb: 64 },
  });
  call.defer(() => void worker.terminate());
  call.progress('parsing…');
  return call.race(new Promise((resolve, reject) => worker.once('message', resolve).once('error', reject)));
}
