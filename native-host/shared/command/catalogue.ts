/** Commands as plain data. The build derives it from the declarations; parsers, help and docs read it. */

export interface FieldSpec {
  /** The key in the input object; the flag is its kebab-case form. */
  key: string;
  description: string;
  type: 'boolean' | 'string' | 'number' | 'list';
  required: boolean;
  placeholder?: string;
  short?: string;
  choices?: string[];
  default?: unknown;
  /** Flags that stand in for this positional argument. */
  unless?: string[];
  /** The heading under which help shows flags that many commands share. */
  group?: string;
  /** A path that is read, which a flow gives relative to itself. */
  reads?: boolean;
  /** For a list: plain words that follow its value on a command line are more values. */
  variadic?: boolean;
  /** For a list: a word that starts with this character on a command line is one of its values. */
  sign?: string;
}

/** `watcher`: acts on one tab. `host`: asks a host about itself. `local`: runs in the client. */
export type Scope = 'watcher' | 'host' | 'local';

/** When a tab's command has no one tab to run on, and the hidden local command that then takes its input. */
export interface InClient {
  command: string;
  /** With this flag. */
  withFlag?: string;
  /** Under this alias, if no tab is attached. */
  withoutTabAs?: string;
}

export interface CommandSpec {
  name: string;
  aliases: string[];
  summary: string;
  details?: string;
  examples: string[];
  /** The folder under `commands/` that declares it. Help and the reference group by this. */
  feature: string;
  /** A coarser group, for clients of the HTTP API. */
  section: string;
  scope: Scope;
  /** Positional arguments in order. `id` is the watcher. */
  args: string[];
  fields: FieldSpec[];
  /** Without flags; some commands change it only with certain ones. */
  changesPage: boolean;
  verbatim: boolean;
  /** Whether `serve` offers it. */
  served: boolean;
  terminalOnly?: boolean;
  /** It cannot run without an element, unless it has one of these flags. Any bare word may then be its target. */
  needsElement?: true | string[];
  endless?: boolean;
  resumes?: boolean;
  inClient?: InClient;
  /** Set by the parser, if it is the alias that `inClient` names. */
  calledAs?: string;
  streams: boolean;
  timeoutMs: number;
}

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function namesOf({ name, aliases }: CommandSpec): string[] {
  return [name, ...aliases];
}

/** For each first word of a name, where its commands are in the catalogue's file, in bytes. */
export type CatalogueOffsets = Record<string, [start: number, length: number][]>;
