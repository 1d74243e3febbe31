import { Document, isMap, isSeq } from 'yaml';
import {
  isTemplate,
  type Placeholder,
  type RecordedStep,
  type Template,
} from '../../native-host/shared/protocol/recorded-step.ts';
import { FLOW_VERSION } from './flow.ts';
import { escapeVariables, RECORDED_SECRET } from './variables.ts';

/** What the page said and what was typed stay as they are, even where they look like variables. */
function toFlowValue(value: unknown): unknown {
  if (typeof value === 'string') return escapeVariables(value);
  if (Array.isArray(value)) return value.map(toFlowValue);
  if (isTemplate(value))
    return value.parts
      .map((part) =>
        typeof part === 'string' ? escapeVariables(part) : `\${${part.name}${part.filter ? `|${part.filter}` : ''}}`,
      )
      .join('');
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toFlowValue(item)]));
}

/** The text before an input's first variable, or all of it. */
function startOf(value: unknown): string {
  const start = isTemplate(value) ? value.parts[0] : value;
  return typeof start === 'string' ? start : '';
}

/** Which element a step is for. */
function fieldOf({
  value: _value,
  double: _double,
  count: _count,
  pos: _pos,
  ...naming
}: RecordedStep['input'] = {}): string {
  return JSON.stringify(naming);
}

/** The recorder's steps, tidied as they come. Each placeholder in them has the name of its variable. */
export class Recording {
  url?: string | Template;
  readonly steps: RecordedStep[] = [];
  /** The names of the variables that stand for secrets, by their fields or ids. */
  private readonly variables = new Map<unknown, string>();

  get variableNames(): string[] {
    return [...this.variables.values()];
  }

  add({ command, input: given, secret, byPerson }: RecordedStep): void {
    const input = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, this.named(value)]));
    if (this.url === undefined && command === 'goto') {
      this.url = input.url as string | Template;
      return;
    }
    const field = fieldOf(input);
    const last = this.steps.at(-1);
    const repeats = last?.command === command && fieldOf(last.input) === field;
    // A secret that is typed in parts is one variable.
    if (repeats && command === 'type' && secret && last.secret && !input.all) return;
    if (
      repeats &&
      command === 'type' &&
      byPerson &&
      last.byPerson &&
      typeof last.input.value === 'string' &&
      typeof input.value === 'string'
    ) {
      last.input.value += input.value;
      return;
    }
    if (command === 'fill' && byPerson) this.dropLineBreaks(input);
    const isLaterClick = byPerson && last?.byPerson && (input.double === true || input.count !== undefined);
    const continues =
      this.steps.at(-1)?.command === command &&
      fieldOf(this.steps.at(-1)?.input) === field &&
      (/^(fill|select)$/.test(command) || isLaterClick);
    if (continues || (last?.command === 'wait' && command === 'wait' && input.url && last.input.url)) this.steps.pop();
    if (command === 'goto') input.url = this.withoutOrigin(input.url);
    if (secret) {
      // Only a field that is filled again is known to take the same secret.
      const isSame = !/^(type|paste|dialog)/.test(command);
      const name = this.variable(isSame ? field : Symbol(), 'PASSWORD');
      input[command.startsWith('dialog') ? 'text' : 'value'] = { parts: [{ name }] };
    }
    this.steps.push({ command, secret, byPerson, input });
  }

  toYaml(): string {
    const steps = this.steps.map(({ command, input }) => {
      if (command === 'tab') return { tab: input.number };
      const values = Object.entries(input).filter(([, value]) => value !== undefined);
      return values.length === 0 ? command : { [command]: toFlowValue(Object.fromEntries(values)) };
    });
    const document = new Document({ version: FLOW_VERSION, url: toFlowValue(this.url), steps });
    const list = document.get('steps');
    for (const step of isSeq(list) ? list.items : [])
      if (isMap(step) && isMap(step.items[0]?.value)) step.items[0].value.flow = true;
    if (this.variables.size > 0)
      document.commentBefore = ` Needs ${this.variableNames.join(', ')} in the environment, or from --env.`;
    return document.toString({ lineWidth: 0 });
  }

  /** Enter in a textarea either sent its text or began a new line. If the text is still there, it was the latter. */
  private dropLineBreaks(input: RecordedStep['input']): void {
    const at = this.steps.findLastIndex(
      (step) => step.command !== 'keydown' || !/^(Shift\+)?Enter$/.test(String(step.input.key)),
    );
    const { command, input: earlier } = this.steps[at] ?? {};
    const isKept = typeof input.value === 'string' && input.value.startsWith(`${earlier?.value}\n`);
    if (command === 'fill' && isKept && fieldOf(earlier) === fieldOf(input)) this.steps.length = at + 1;
  }

  private withoutOrigin(url: unknown): unknown {
    const first = startOf(this.url);
    const origin = URL.canParse(first) && new URL(first).origin;
    if (!origin || !startOf(url).startsWith(`${origin}/`) || startOf(url).startsWith(`${origin}//`)) return url;
    const path = startOf(url).slice(origin.length);
    return isTemplate(url) ? { parts: [path, ...url.parts.slice(1)] } : path;
  }

  private named(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.named(item));
    if (!isTemplate(value)) return value;
    const parts: (string | Placeholder)[] = [];
    for (const part of value.parts) {
      if (typeof part !== 'string') parts.push({ name: this.variable(part.id, part.name), filter: part.filter });
      else if (typeof parts.at(-1) === 'string') parts.push(`${parts.pop()}${part}`);
      else if (part) parts.push(part);
    }
    return { parts };
  }

  /** The name says that it is a secret, so that `run` masks it, and so that a field "pwd" does not read `$PWD`. */
  private variable(key: unknown, wanted: string): string {
    const words = wanted.toUpperCase().match(/[A-Z]+/g) ?? [];
    const base = [...words, ...(RECORDED_SECRET.test(words.join('_')) ? [] : ['SECRET'])].join('_');
    let name = this.variables.get(key);
    for (let count = 1; name === undefined; count++) {
      const candidate = count === 1 ? base : `${base}_${count}`;
      if (!this.variableNames.includes(candidate)) name = candidate;
    }
    this.variables.set(key, name);
    return name;
  }
}
