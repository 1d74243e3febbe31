/** What the readers of the frameworks' own records find. A function is named by its index among the kept objects. */

/** A framework's records are of its own making, and differ from one version to the next. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Internal = any;

/** What tells one tag of a template from the others of its name. */
export interface TemplateTag {
  /** The names that it may have been written as. */
  names: string[];
  /** A value that is no string is null. */
  props: Record<string, string | null>;
  text?: string;
}

/** A component, with what is known of the place where it renders the element or the component before it. */
export interface Owner {
  name: string;
  definition?: number;
  file?: string;
  line?: number;
  column?: number;
  stack?: string;
  tag?: TemplateTag;
  /** The handlers that it was given. */
  handlers: Handler[];
}

export interface Handler {
  type: string;
  handler: number;
  capture?: boolean;
  /** It reaches ancestors, even if the DOM's event of that name does not. */
  bubbles?: boolean;
}

export interface Chain {
  framework: 'React' | 'Vue' | 'Svelte';
  isProduction: boolean;
  owners: Owner[];
}

export type Keep = (value: object) => number;

export const MOST_OWNERS = 100;

/** An own property by its name, or by its symbol's. No getter of the page runs. */
export function ownValue(object: object, name: RegExp): Internal {
  const key = Reflect.ownKeys(object).find((it) => name.test(typeof it === 'string' ? it : `@${it.description}`));
  return key === undefined ? undefined : Object.getOwnPropertyDescriptor(object, key)?.value;
}

/** The props that are named like `onClick` or `onClickCapture`. */
export function handlerProps(props: Internal, keep: Keep): Handler[] {
  return Object.keys(props ?? {}).flatMap((key) => {
    const [, name, options = ''] =
      /^on:?([A-Z].*?|(?<=:).+?)((?:(?<!(?:Got|Lost)Pointer)Capture|Once|Passive)*)$/.exec(key) ?? [];
    if (!name) return [];
    const type = name === 'DoubleClick' ? 'dblclick' : name.toLowerCase();
    return [props[key]]
      .flat()
      .filter((value) => typeof value === 'function')
      .map((value) => ({ type, handler: keep(value), capture: options.includes('Capture') }));
  });
}

export const componentNamed = (file: string): string => file.replace(/^.*[\\/]|\.\w+$/g, '');
