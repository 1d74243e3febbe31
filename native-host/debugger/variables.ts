import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { ConsoleFormat } from '../shared/cdp/console-format.ts';
import { indent, shorten } from '../shared/text/layout.ts';
import { holdsSecret, MASK } from '../shared/text/masking/masking.ts';
import type { Session } from '../watcher/session.ts';

export interface ScopeView {
  type: string;
  variables: { name: string; value: string }[];
  omitted: number;
}

export async function readScope(
  call: TabCall,
  session: Session,
  { type, object }: Protocol.Debugger.Scope,
): Promise<ScopeView> {
  const format = new ConsoleFormat(!call.showValues);
  const { result } = await call.send(
    'Runtime.getProperties',
    { objectId: object.objectId as string, generatePreview: true },
    session,
  );
  const variables = result.slice(0, 100).map(({ name, value = { type: 'undefined' as const } }) => {
    const words =
      value.type !== 'string'
        ? format.value(value)
        : JSON.stringify(!call.showValues && holdsSecret(name, String(value.value)) ? MASK : value.value);
    return { name, value: shorten(words, 300) };
  });
  return { type, variables, omitted: result.length - variables.length };
}

export function scopeText({ type, variables, omitted }: ScopeView): string {
  const rows = variables.map(({ name, value }) => `${name} = ${value}`);
  if (omitted) rows.push(`… ${omitted} more; read one with \`tabwire debug eval\``);
  return `${type}\n${indent(rows.join('\n'))}`;
}
