/** Reads a flow file, and finds every fault that can be found without running it. */

import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { isMap, isScalar, isSeq, LineCounter, type Node } from 'yaml';
import { type CommandSpec, type FieldSpec, namesOf } from '../../native-host/shared/command/catalogue.ts';
import { TabwireError, toWireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import { parseDuration } from '../../native-host/shared/text/duration.ts';
import { nearest, suggest } from '../../native-host/shared/text/nearest.ts';
import { allCommands, requireCommand } from '../host-client/catalogue.ts';
import { readInputFile, readTextFile } from '../host-client/files.ts';
import { camelCase } from '../host-client/input-keys.ts';
import { bareKey, FLOW_VERSION, type Flow, isStep, type Step, sendsUrl, type Values } from './flow.ts';
import { refuseMaskedUrl } from './masks.ts';
import { RANDOM, type Variables } from './variables.ts';
import { parseYaml } from './yaml.ts';

type Entry = { key: Node; value: Node };

const CONTROLS = ['when', 'repeat', 'runFlow', 'sleep', 'tab'];
const MODIFIERS = ['as', 'timeout'];

function stepCommands(): Map<string, CommandSpec> {
  return new Map(
    allCommands()
      .filter(isStep)
      .flatMap((spec) => namesOf(spec).map((name) => [name, spec] as const)),
  );
}

class FlowReader {
  private lines = new LineCounter();
  private readonly commands = stepCommands();
  private readonly spellings = new Map([...this.commands.keys(), ...CONTROLS].map((name) => [camelCase(name), name]));

  constructor(
    private readonly file: string,
    private readonly variables: Variables,
    /** The real paths of the flows that lead here. */
    private readonly including: string[],
  ) {}

  read(): Flow {
    const text = readTextFile(this.file, LIMITS.flowBytes).replace(/\r\n?/g, '\n');
    const { contents, lines } = parseYaml(text, this.file);
    this.lines = lines;
    if (!contents) throw new TabwireError('bad_flow', `${this.file} is empty`, '`tabwire flow init` writes an example');
    const top = this.entries(contents, ['version', 'name', 'url', 'timeout', 'env', 'steps']);
    const optional = (key: string): string | undefined =>
      top.has(key) ? this.text(key, top.get(key)?.value as Node) : undefined;
    if ((optional('version') ?? `${FLOW_VERSION}`) !== `${FLOW_VERSION}`)
      throw this.fault(
        top.get('version')?.value,
        `this Tabwire reads flows of version ${FLOW_VERSION}`,
        'update the tabwire package',
      );
    const env = this.env(top.get('env')?.value, this.variables);
    if (top.has('url')) this.at(top.get('url')?.value as Node, () => refuseMaskedUrl(optional('url') ?? ''));
    const timeout = top.has('timeout') ? this.duration(top.get('timeout')?.value as Node) : undefined;
    return {
      file: this.file,
      name: optional('name') ?? basename(this.file),
      url: optional('url'),
      timeout,
      env,
      steps: this.steps(top.get('steps')?.value, contents),
    };
  }

  private place(node: Node | undefined): string {
    return `${this.file}:${this.lines.linePos(node?.range?.[0] ?? 0).line}`;
  }

  private fault(node: Node | undefined, message: string, hint: string): TabwireError {
    return new TabwireError('bad_flow', `${this.place(node)}: ${message}`, hint);
  }

  private at<T>(node: Node, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const { code, message, hint } = toWireError(error);
      throw code === 'bad_flow' ? error : this.fault(node, message, code === 'internal' ? 'correct it there' : hint);
    }
  }

  private entries(node: Node, allowed?: string[]): Map<string, Entry> {
    if (!isMap(node))
      throw this.fault(
        node,
        'keys and values are expected here',
        allowed ? `use some of: ${allowed.join(', ')}` : 'write NAME: value',
      );
    return new Map(
      node.items.map(({ key, value }) => {
        const name = allowed ? camelCase(String(key)) : String(key);
        if (allowed && !allowed.includes(name))
          throw this.fault(key as Node, `there is no key "${key}" here`, suggest(name, allowed));
        return [name, { key, value: value ?? key } as Entry];
      }),
    );
  }

  private text(key: string, node: Node): string {
    if (!isScalar(node))
      throw this.fault(node, `"${key}" takes one value`, 'put it in quotes if it starts with [ { * or &');
    const missing = (name: string, path: string): string => {
      if (this.variables.has(name)) return '';
      const guess = name === 'random' ? undefined : nearest(name, this.variables.names());
      throw this.fault(
        node,
        `there is no variable ${name}${path}`,
        name === 'random'
          ? suggest(path.slice(1), Object.keys(RANDOM))
          : guess
            ? `did you mean ${guess}?`
            : `set it under env, in the environment, or with --env ${name}=…`,
      );
    };
    this.at(node, () => this.variables.fill(key, String(node.value), missing));
    return String(node.value);
  }

  private duration(node: Node): string {
    const given = this.text('duration', node);
    if (!given.includes('${')) this.at(node, () => parseDuration(given));
    return given;
  }

  private env(node: Node | undefined, into: Variables): Record<string, string> {
    const pairs = [...(node ? this.entries(node) : [])].map(([name, { key, value }]) => {
      if (!/^[A-Za-z_]\w*$/.test(name))
        throw this.fault(key, `"${name}" is not a name for a variable`, 'use letters, digits and underscores');
      const given = this.text(name, value);
      into.set(name, '');
      return [name, given];
    });
    return Object.fromEntries(pairs);
  }

  private value(field: FieldSpec, node: Node): string | string[] {
    const { key, type, choices, placeholder, reads } = field;
    const located = (path: string): string =>
      reads && path !== '' && !isAbsolute(path) && !path.startsWith('$') ? join(dirname(this.file), path) : path;
    if (type === 'list' && isSeq(node)) return node.items.map((item) => located(this.text(key, item as Node)));
    if (key === 'fields' && isMap(node)) {
      const inJson = (item: Node): string => this.text(key, item).replace(/(?<!\$)(\$\{[\w.]+)\}/g, '$1|json}');
      const pairs = [...this.entries(node)].map(([name, { value }]) => [
        name,
        isSeq(value) ? (value.items as Node[]).map(inJson) : inJson(value),
      ]);
      return JSON.stringify(Object.fromEntries(pairs));
    }
    if (placeholder === 'key=value' && isMap(node))
      return [...this.entries(node)].map(([name, { value }]) => `${name}=${this.text(name, value)}`);
    const given = placeholder === 'duration' ? this.duration(node) : this.text(key, node);
    const allowed = type === 'boolean' ? ['true', 'false'] : choices;
    if (given.includes('${')) return located(given);
    if (allowed && !allowed.includes(given))
      throw this.fault(node, `"${key}" cannot be "${given}"`, suggest(given, allowed));
    if (type === 'number' && !Number.isFinite(Number(given || Number.NaN)))
      throw this.fault(node, `"${key}" must be a number`, 'correct it there');
    return located(given);
  }

  private values(spec: CommandSpec, entries: Map<string, Entry>): Values {
    return Object.fromEntries(
      spec.fields.flatMap((field) =>
        entries.has(field.key) ? [[field.key, this.value(field, entries.get(field.key)?.value as Node)]] : [],
      ),
    );
  }

  private steps(node: Node | undefined, parent: Node): Step[] {
    if (!isSeq(node) || node.items.length === 0)
      throw this.fault(node ?? parent, '"steps" must be a list of one step or more', 'start each step with "- "');
    return node.items.map((item) => this.step(item as Node));
  }

  private step(node: Node): Step {
    const all = isScalar(node)
      ? new Map<string, Partial<Entry>>([[String(node.value), { key: node }]])
      : this.entries(node);
    const [name = '', extra] = [...all.keys()].filter((key) => !MODIFIERS.includes(key));
    const { key = node, value } = all.get(name) ?? {};
    const known = [...this.spellings.values()];
    const found = this.spellings.get(camelCase(name));
    if (!found)
      throw this.fault(
        key,
        `there is no step "${name}"`,
        nearest(name, known) ? suggest(name, known) : 'steps are commands; `tabwire --help` lists them',
      );
    if (extra)
      throw this.fault(
        all.get(extra)?.key,
        `"${extra}" cannot stand beside "${name}"`,
        `a step has one command, and may have ${MODIFIERS.join(' and ')}; indent its options under it`,
      );
    const spec = this.commands.get(found);
    if (spec) return this.command(spec, key, value, all as Map<string, Entry>);
    if (!value || all.size > 1)
      throw this.fault(key, `"${name}" takes a value, and no other key beside it`, 'see docs/flows.md');
    if (found === 'tab') {
      const number = this.text('tab', value);
      if (!/^\d+$/.test(number))
        throw this.fault(value, '"tab" takes a number', 'the first tab is 0, and the next one that opens is 1');
      return { kind: 'tab', place: this.place(key), number: Number(number) };
    }
    if (found === 'sleep') return { kind: 'sleep', place: this.place(key), duration: this.duration(value) };
    return found === 'runFlow'
      ? this.include(key, value)
      : found === 'when'
        ? this.when(key, value)
        : this.repeat(key, value);
  }

  private command(spec: CommandSpec, key: Node, value: Node | undefined, beside: Map<string, Entry>): Step {
    const isBare =
      value !== undefined && !isMap(value) && !(isScalar(value) && value.source === '' && value.type === 'PLAIN');
    const main = bareKey(spec);
    if (isBare && !main) throw this.fault(value, `"${spec.name}" takes no bare value`, 'give its options by name');
    const entries = isBare
      ? new Map([[main as string, { key, value }]])
      : isMap(value)
        ? this.entries(
            value,
            spec.fields.map((field) => field.key),
          )
        : new Map<string, Entry>();
    if (beside.has('timeout')) entries.set('timeout', beside.get('timeout') as Entry);
    const input = this.values(spec, entries);
    if (sendsUrl(spec)) this.at(key, () => refuseMaskedUrl(String(input.url ?? '')));
    const lacking = spec.fields.find((field) => field.required && !(field.key in input));
    if (lacking) throw this.fault(key, `"${spec.name}" needs "${lacking.key}"`, `see \`tabwire ${spec.name} --help\``);
    const as = beside.has('as') ? this.text('as', beside.get('as')?.value as Node) : undefined;
    if (as) this.variables.set(as, '');
    return { kind: 'command', place: this.place(key), spec, name: String(key), input, as };
  }

  private condition(node: Node, more: string[]): { condition: Values; entries: Map<string, Entry> } {
    const spec = requireCommand('assert');
    const entries = this.entries(node, [...spec.fields.map(({ key }) => key), ...more]);
    const condition = this.values(spec, entries);
    if (Object.keys(condition).every((key) => key === 'timeout'))
      throw this.fault(node, 'there is no condition', 'give an element, url, title or js');
    return { condition, entries };
  }

  private when(key: Node, node: Node): Step {
    const { condition, entries } = this.condition(node, ['steps', 'else']);
    const steps = this.steps(entries.get('steps')?.value, node);
    return {
      kind: 'when',
      place: this.place(key),
      condition,
      steps,
      otherwise: entries.has('else') ? this.steps(entries.get('else')?.value, node) : [],
    };
  }

  private repeat(key: Node, node: Node): Step {
    const entries = this.entries(node, ['times', 'while', 'steps']);
    if (!entries.has('times') && !entries.has('while'))
      throw this.fault(node, '"repeat" needs "times" or "while"', 'add one');
    const times = entries.has('times')
      ? (this.value({ key: 'times', type: 'number' } as FieldSpec, entries.get('times')?.value as Node) as string)
      : '';
    const condition = entries.has('while')
      ? this.condition(entries.get('while')?.value as Node, []).condition
      : undefined;
    this.variables.set('INDEX', '');
    return {
      kind: 'repeat',
      place: this.place(key),
      times,
      condition,
      steps: this.steps(entries.get('steps')?.value, node),
    };
  }

  private include(key: Node, node: Node): Step {
    const entries = isScalar(node)
      ? new Map([['file', { key, value: node as Node }]])
      : this.entries(node, ['file', 'env']);
    if (!entries.has('file')) throw this.fault(node, '"runFlow" needs "file"', 'name the flow to run');
    const file = this.value(
      { key: 'file', type: 'string', reads: true } as FieldSpec,
      entries.get('file')?.value as Node,
    ) as string;
    const inner = this.variables.inner();
    const env = this.env(entries.get('env')?.value, inner);
    const including = [...this.including, realpathSync(this.file)];
    const real = this.at(node, () => readInputFile(file) && realpathSync(file));
    if (including.includes(real))
      throw this.fault(
        node,
        `${basename(file)} includes itself: ${[...including, real].map((path) => basename(path)).join(' → ')}`,
        'use "repeat" to run steps again',
      );
    return { kind: 'runFlow', place: this.place(key), env, flow: new FlowReader(file, inner, including).read() };
  }
}

export function readFlow(file: string, variables: Variables): Flow {
  return new FlowReader(file, variables.inner(), []).read();
}
