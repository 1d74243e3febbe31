/** The frameworks' records of an element, and the functions that they name. */

import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import type { Records } from '../injected/framework-records.ts';
import recordsSource from '../injected/framework-records.ts?injected';
import { withoutStack } from '../shared/cdp/console-format.ts';
import type { Frame } from '../watcher/frame.ts';
import { type Located, NOWHERE, type Places } from './places.ts';

export type Remote = Protocol.Runtime.RemoteObject;

export interface PageFunction extends Located {
  name: string;
  code: string;
  scopes?: Remote;
}

const READ = `function () { return ${recordsSource}.readRecords(this) }`;
const NEAREST_SCOPES = 2;
const DECLARED =
  /\b(?:function|class) ([\w$]+)|\b(?:const|let) ([\w$]+) = (?:(?:memo|forwardRef|useCallback)\()?(?:async )?(?:function\b|\(|\w+ =>)/;

export class PageObjects {
  private kept = new Map<number, Remote | undefined>();
  private readonly functions = new Map<Remote, Promise<PageFunction>>();

  constructor(
    readonly call: TabCall,
    readonly frame: Frame,
    readonly places: Places,
  ) {}

  /** `objectId` is the element in the page's own world. What is got from it shares its object group. */
  async read(objectId: string): Promise<Records> {
    const params = { objectId, functionDeclaration: READ, silent: true };
    const { result, exceptionDetails } = await this.call.send('Runtime.callFunctionOn', params, this.frame.session);
    if (exceptionDetails) {
      const cause = withoutStack(exceptionDetails.exception?.description ?? exceptionDetails.text);
      this.places.missing.add(
        `the page kept its components and its ancestors' listeners from being read (${cause.slice(0, 200)})`,
      );
      this.kept.set(1, { type: 'object', objectId });
      return { hasSvelte: false, stops: [{ label: '', node: 1, isReactRoot: false, handlers: [] }] };
    }
    this.kept = new Map((await this.propertiesOf(result)).result.map(({ name, value }) => [Number(name), value]));
    return JSON.parse(this.at(0).value);
  }

  at(index: number): Remote {
    return this.kept.get(index) ?? { type: 'undefined' };
  }

  functionOf(remote: Remote): Promise<PageFunction> {
    const known = this.functions.get(remote) ?? this.describe(remote);
    this.functions.set(remote, known);
    return known;
  }

  /** The functions that a wrapper has closed over and calls. */
  async calledBy({ code, scopes }: PageFunction): Promise<PageFunction[]> {
    if (!scopes) return [];
    const nearest = (await this.propertiesOf(scopes)).result
      .flatMap(({ value }) => (value && /^(Closure|Block)/.test(value.description ?? '') ? value : []))
      .slice(0, NEAREST_SCOPES);
    const variables = (await Promise.all(nearest.map((scope) => this.propertiesOf(scope)))).flatMap(
      ({ result }) => result,
    );
    const called = new Set(code.match(/(?<![\w$.])[\w$]+(?=(\?\.)?\(|\??\.(call|apply)\()/g));
    // A handler may also be held in a component's props, or in a ref.
    const members = [...code.matchAll(/(?<![\w$.])([\w$]+)\.(on\w+|current)\b/g)];
    const variable = (name: string | undefined): Remote | undefined => variables.find((it) => it.name === name)?.value;
    const held = members.map(async ([, holder, member]) => {
      const object = variable(holder);
      if (!object?.objectId || object.subtype) return undefined;
      return (await this.propertiesOf(object)).result.find(({ name }) => name === member)?.value;
    });
    const values = [...[...called].map(variable), ...(await Promise.all(held))];
    return Promise.all(values.flatMap((value) => (value?.type === 'function' ? this.functionOf(value) : [])));
  }

  private propertiesOf({ objectId = '' }: Remote): Promise<Protocol.Runtime.GetPropertiesResponse> {
    return this.call.send('Runtime.getProperties', { objectId, ownProperties: true }, this.frame.session);
  }

  private async describe(remote: Remote): Promise<PageFunction> {
    if (!remote.objectId) return { place: NOWHERE, name: '', code: '' };
    const { result, internalProperties = [] } = await this.propertiesOf(remote);
    const internal = (name: string): Remote | undefined =>
      internalProperties.find((it) => it.name === `[[${name}]]`)?.value;
    const bound = internal('TargetFunction');
    if (bound) return this.describe(bound);
    const code = remote.description ?? '';
    const location = internal('FunctionLocation')?.value;
    const name = result.find((it) => it.name === 'name')?.value?.value;
    return {
      ...(location
        ? await this.places.ofFunction(location, /^(async ?)?(\(|[\w$]+ ?=>)/.test(code))
        : { place: NOWHERE }),
      name: typeof name === 'string' ? name.slice(0, 80) : '',
      code,
      scopes: internal('Scopes'),
    };
  }
}

/** A minifier has renamed the function or dropped its name, but the line that the map leads to may start by declaring it. */
export function originalName({ name, place, source }: PageFunction, given = name): string {
  if (!source || !place.line || !/^(.{0,3}|on[A-Z]\w+)$/.test(given)) return given;
  const line = source.split('\n', place.line).at(-1)?.slice(0, 500) ?? '';
  return (line.match(/=>|\b(function|class)\b/g)?.length === 1 && DECLARED.exec(line)?.slice(1).find(Boolean)) || given;
}
