/** A flow as it is once read and checked. Values still have their variables. */
import type { CommandSpec } from '../../native-host/shared/command/catalogue.ts';

export const FLOW_VERSION = 1;

export type Values = Record<string, string | string[]>;

interface Placed {
  /** `file:line`. */
  place: string;
}

export interface CommandStep extends Placed {
  kind: 'command';
  spec: CommandSpec;
  /** As the flow calls it, which may be an alias. */
  name: string;
  input: Values;
  as?: string;
}

export type Step =
  | CommandStep
  | (Placed & { kind: 'sleep'; duration: string })
  | (Placed & { kind: 'tab'; number: number })
  | (Placed & { kind: 'when'; condition: Values; steps: Step[]; otherwise: Step[] })
  | (Placed & { kind: 'repeat'; times: string; condition?: Values; steps: Step[] })
  | (Placed & { kind: 'runFlow'; flow: Flow; env: Record<string, string> });

export interface Flow {
  file: string;
  name: string;
  url?: string;
  /** For each step that gives none. */
  timeout?: string;
  env: Record<string, string>;
  steps: Step[];
}

/** Those that start or end processes. */
const NOT_STEPS =
  /^(attach|run|flow|start|watcher (start|stop|rename)|chrome|extension (?!select)|skill|completion|config|doctor)/;

export function isStep({ name, terminalOnly, endless }: CommandSpec): boolean {
  return !terminalOnly && !endless && !NOT_STEPS.test(name);
}

/** Whether its `url` is requested. For other commands that is a pattern, where stars are wildcards. */
export function sendsUrl({ name }: CommandSpec): boolean {
  return /^(goto|fetch|page open|download)$/.test(name);
}

/** What a bare value stands for: the main argument, a file to write, or an element's text. */
export function bareKey({ args, fields, changesPage, name }: CommandSpec): string | undefined {
  const has = (key: string): string | undefined => fields.find((field) => field.key === key)?.key;
  const fallback = name === 'screenshot' || (!changesPage && !has('ref')) ? has('out') : undefined;
  return args.find((key) => key !== 'id') ?? fields.find(({ required }) => required)?.key ?? fallback ?? has('text');
}
