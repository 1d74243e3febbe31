import { Document, isMap, isSeq } from 'yaml';
import type { RecordedStep } from '../../native-host/wire/journey.ts';
import { FLOW_VERSION } from './flow.ts';

/** The recorder's steps, tidied as they come. */
export class Recording {
  url?: string;
  readonly steps: RecordedStep[] = [];
  /** The names of the variables that stand for secrets, by their fields. */
  private readonly variables = new Map<string, string>();

  get variableNames(): string[] {
    return [...this.variables.values()];
  }

  add({ command, input, secret }: RecordedStep): void {
    if (this.url === undefined && command === 'goto') {
      this.url = String(input.url);
      return;
    }
    const { value: _value, double: _double, ...naming } = input;
    const field = JSON.stringify(naming);
    const last = this.steps.at(-1);
    const { value: _lastValue, ...lastNaming } = last?.input ?? {};
    const continues =
      JSON.stringify(lastNaming) === field && (/^(fill|select)$/.test(command) || input.double === true);
    if (last?.command === command && (continues || (command === 'wait' && input.url && last.input.url)))
      this.steps.pop();
    const origin = URL.canParse(this.url ?? '') && `${new URL(this.url as string).origin}/`;
    const url =
      command === 'goto' && origin && String(input.url).startsWith(origin)
        ? { url: String(input.url).slice(origin.length - 1) }
        : {};
    if (secret && !this.variables.has(field))
      this.variables.set(field, `PASSWORD${this.variables.size > 0 ? `_${this.variables.size + 1}` : ''}`);
    this.steps.push({
      command,
      secret,
      input: { ...input, ...url, ...(secret && { value: this.variables.get(field) }) },
    });
  }

  toYaml(): string {
    // What was typed stays as it is, even where it looks like a variable.
    const literal = (value: unknown): unknown =>
      typeof value === 'string'
        ? value.replace(/\$\{(?=[A-Za-z_][\w.]*\})/g, '$$$${')
        : Array.isArray(value)
          ? value.map(literal)
          : value;
    const steps = this.steps.map(({ command, input, secret }) => {
      const values = Object.entries(input).flatMap(([key, value]) =>
        value === undefined ? [] : [[key, secret && key === 'value' ? `\${${value}}` : literal(value)]],
      );
      return values.length === 0 ? command : { [command]: Object.fromEntries(values) };
    });
    const document = new Document({ version: FLOW_VERSION, url: this.url, steps });
    const list = document.get('steps');
    for (const step of isSeq(list) ? list.items : [])
      if (isMap(step) && isMap(step.items[0]?.value)) step.items[0].value.flow = true;
    if (this.variables.size > 0)
      document.commentBefore = ` Needs ${this.variableNames.join(', ')} in the environment, or from --env.`;
    return document.toString({ lineWidth: 0 });
  }
}
