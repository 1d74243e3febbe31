import { type CommandSpec, type FieldSpec, flagOf, namesOf } from '../../native-host/shared/command/catalogue.ts';
import { camelCase } from '../host-client/input-keys.ts';
import { bareKey, FLOW_VERSION, isStep } from './flow.ts';

const SCALAR = ['string', 'number', 'boolean'];
const only = (properties: object, more?: object): object => ({
  type: 'object',
  additionalProperties: false,
  properties,
  ...more,
});

function propertiesOf(fields: FieldSpec[]): Record<string, object> {
  return Object.fromEntries(
    fields.flatMap(({ key, type, description, choices }) => {
      const schema = {
        description,
        type: type === 'list' ? [...SCALAR, 'array', 'object'] : SCALAR,
        examples: choices,
      };
      return [
        [key, schema],
        [flagOf(key).slice(2), schema],
      ];
    }),
  );
}

/** The JSON Schema of a flow, for editors. */
export function flowJsonSchema(all: CommandSpec[]): object {
  const specs = all.filter(isStep);
  const steps = { type: 'array', minItems: 1, items: { $ref: '#/definitions/step' } };
  const env = { type: 'object', additionalProperties: { type: SCALAR } };
  const condition = propertiesOf(specs.find(({ name }) => name === 'assert')?.fields ?? []);
  const spellings = specs.flatMap((spec) =>
    namesOf(spec).flatMap((name) =>
      [name, camelCase(name)].map((spelling) => [spelling, { $ref: `#/definitions/${camelCase(spec.name)}` }] as const),
    ),
  );
  const commands = specs.map((spec) => [
    camelCase(spec.name),
    only(propertiesOf(spec.fields), {
      description: spec.summary,
      type: ['object', 'null', ...(bareKey(spec) ? SCALAR : [])],
    }),
  ]);
  const step = only({
    ...Object.fromEntries(spellings),
    as: { type: 'string', description: "A variable for the step's result" },
    timeout: { type: SCALAR },
    sleep: { type: SCALAR },
    tab: {
      type: 'integer',
      minimum: 0,
      description: 'Go on in this tab; 0 is the first, and the next number a new one',
    },
    when: only({ ...condition, steps, else: steps }, { required: ['steps'] }),
    repeat: only({ times: { type: SCALAR }, while: only(condition), steps }, { required: ['steps'] }),
    runFlow: only({ file: { type: 'string' }, env }, { type: ['string', 'object'] }),
  });
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Tabwire flow',
    ...only(
      {
        version: { const: FLOW_VERSION },
        name: { type: 'string' },
        url: { type: 'string' },
        timeout: { type: SCALAR },
        env,
        steps,
      },
      { required: ['steps'] },
    ),
    definitions: {
      ...Object.fromEntries(commands),
      step: { anyOf: [{ enum: [...new Set(spellings.map(([name]) => name))] }, step] },
    },
  };
}
