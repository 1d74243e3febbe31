import { defineCommand } from '../../call/define.ts';
import { inspectElement } from '../../inspector/inspection.ts';
import { inspectionText } from '../../inspector/view.ts';
import { withEach } from '../../page/elements/locate.ts';
import { Refs } from '../../page/elements/refs.ts';
import { elementFields } from '../../shared/command/element-fields.ts';
import { text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

const { all: _, ...oneElement } = elementFields;

function propertyOf(given: string | undefined): string | undefined {
  if (given === undefined) return undefined;
  if (!/^\S+$/.test(given)) throw badInput('--style takes the name of one CSS property', 'for example: --style color');
  return given.startsWith('--') ? given : given.replace(/(?<=[a-z])[A-Z]/g, '-$&').toLowerCase();
}

export const inspect = defineCommand({
  name: 'inspect',
  summary: 'Trace an element to its source: its components, listeners and CSS rules, each with file and line',
  details:
    'Knows React, Vue and Svelte, and follows source maps. The winning declarations come first. ' +
    'A line that is not known is left out, and the output says why.',
  examples: ['inspect Save', 'inspect e5 --style color'],
  input: {
    style: text(
      'property',
      "Only the declarations that bear on this CSS property, the browser's own included",
    ).optional(),
    ...oneElement,
  },
  changesPage: false,
  needsElement: true,
  async run(input, call) {
    const property = propertyOf(input.style);
    const [found] = await withEach(call, input, async (_page, ref, { frame }) => ({
      ...(await inspectElement(call, frame, ref, property)),
      ref: call.watcher.part(Refs).name(frame, ref),
    }));
    return found as NonNullable<typeof found>;
  },
  text: (result, { style }) => `${result.description} ${result.ref}\n${inspectionText(result, propertyOf(style))}`,
});
