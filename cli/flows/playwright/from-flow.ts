import type { RecordedStep } from '../../../native-host/shared/protocol/recorded-step.ts';
import type { CommandStep, Flow, Step } from '../flow.ts';
import { toTemplate } from '../variables.ts';
import { cannotExport, type Exportable } from './export.ts';

/** A flow's steps as a recording has them. What decides at run time which steps run is refused. */
export function exportableOf(flow: Flow): Exportable {
  const names = new Set<string>();
  const templateOf = (place: string, command: string, key: string, text: string): unknown => {
    const template = toTemplate(text);
    const variables = template?.parts.filter((part) => typeof part !== 'string') ?? [];
    // In a script, `run` puts a variable in as a literal. Only inside a string is that the same as joining text.
    if (!template || variables.some(({ filter }) => key === 'js' && filter !== 'json'))
      throw cannotExport(
        place,
        command,
        key === 'js' ? 'a variable in a script needs the filter |json' : 'it has a random or computed value',
      );
    for (const { name } of variables) names.add(name);
    return variables.length > 0 ? template : template.parts.join('');
  };
  const inputOf = ({ spec, input, place }: CommandStep): RecordedStep['input'] =>
    Object.fromEntries(
      Object.entries({ ...(flow.timeout && { timeout: flow.timeout }), ...input }).map(([key, value]) => {
        const { type, placeholder } = spec.fields.find((field) => field.key === key) ?? {};
        const values = [value].flat().map((text) => templateOf(place, spec.name, key, text));
        if (
          (/boolean|number/.test(type ?? '') ||
            /^(duration|list|key|d?x,d?y)$/.test(placeholder ?? '') ||
            (/^(url|title)$/.test(key) && spec.name !== 'goto')) &&
          typeof values[0] !== 'string'
        )
          throw cannotExport(place, spec.name, `"${key}" is a variable`);
        return [key, type === 'boolean' ? value === 'true' : Array.isArray(value) ? values : values[0]];
      }),
    );
  const stepOf = (step: Step): Exportable['steps'][number] => {
    const { kind, place } = step;
    if (kind === 'sleep')
      return { place, command: kind, input: { duration: templateOf(place, kind, '', step.duration) } };
    if (kind === 'tab') return { place, command: kind, input: { number: step.number } };
    if (kind !== 'command')
      throw cannotExport(place, kind, 'an exported test has no conditions, loops or included flows');
    if (step.as) throw cannotExport(place, step.name, 'an exported test keeps no results');
    return { place, command: step.spec.name, input: inputOf(step) };
  };
  const steps = flow.steps.map(stepOf);
  const top = `${flow.file}:1`;
  if (flow.url === undefined && !/^\w+:\/\//.test(String(steps[0]?.input.url)))
    throw cannotExport(top, 'url', 'the flow does not say where it begins');
  const url = flow.url === undefined ? undefined : (templateOf(top, 'url', 'url', flow.url) as Exportable['url']);
  const defaults = Object.entries(flow.env).map(([name, text]) => {
    const value = templateOf(top, 'env', '', text);
    if (typeof value !== 'string') throw cannotExport(top, 'env', `${name} is made of other variables`);
    return [name, value];
  });
  return {
    name: flow.name,
    url,
    steps,
    variableNames: [...names].filter((name) => !(name in flow.env)),
    defaults: Object.fromEntries(defaults),
  };
}
