import { flag, text } from '../../../native-host/shared/command/fields.ts';
import { hasDisplay } from '../../browser/launch.ts';
import { runTour } from '../../demo/tour.ts';
import { defineLocal } from '../define.ts';

export const demo = defineLocal({
  name: 'demo',
  summary: 'See Tabwire work, in a throwaway profile with a small app',
  details: 'Stays open for you to try if there is a display. Your own profiles are not touched.',
  examples: ['demo', 'demo --headless'],
  input: {
    headless: flag('Show no window, and exit when done'),
    picture: text('file', 'Keep the screenshot here').optional(),
  },
  changesPage: false,
  verbatim: true,
  terminalOnly: true,
  async run({ headless = !hasDisplay(), picture }, call) {
    const say = (line: string): Promise<void> => call.emit({ line });
    await call.untimed(runTour({ headless, picture, say, interrupted: call.interrupted() }));
    return {};
  },
  text: () => '',
  itemText: ({ line }: { line: string }) => line,
});
