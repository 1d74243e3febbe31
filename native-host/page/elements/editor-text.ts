import type { TabCall } from '../../call/tab-call.ts';
import source from '../../injected/editor-models.ts?injected';
import type { Frame } from '../../watcher/frame.ts';
import { objectGroup } from '../scripts.ts';
import { backendNodeOf } from './page-api.ts';

/** All the text of an editor that draws only a part of it. Undefined unless it is one that can be asked. */
export async function wholeTextOf(call: TabCall, frame: Frame, ref: number): Promise<string | undefined> {
  const { session } = frame;
  const backendNodeId = await backendNodeOf(call, frame, ref);
  const { object } = await call.send(
    'DOM.resolveNode',
    { backendNodeId, objectGroup: objectGroup(call, frame) },
    session,
  );
  const functionDeclaration = `function () { return ${source}.wholeText(this) }`;
  const { result } = await call.send(
    'Runtime.callFunctionOn',
    { objectId: object.objectId, functionDeclaration, silent: true },
    session,
  );
  return result.type === 'string' ? result.value : undefined;
}
