import { z } from 'zod';
import { choice, flag, integer, text } from '../../native-host/shared/command/fields.ts';
import { settingFields } from '../../native-host/shared/command/watcher-settings.ts';

export const CONFIG_VERSION = 1;

export const chromeStartFields = {
  url: text('url', 'The page to open').optional(),
  authState: text('file', 'Load this login first; - is stdin').optional(),
  profile: text(
    'temp|default-lite|dir',
    "A new temporary profile (the default), a temporary copy of your default profile's cookies and storage (default-medium adds its history, default-full everything), or a folder",
  ).optional(),
  devTools: flag('Open DevTools for each tab'),
  headless: flag('Show no window'),
  proxy: text('server', 'Send traffic through this proxy').optional(),
  insecure: flag('Accept invalid certificates'),
};

export const portField = {
  port: integer('port', 'The debugging port (default: 9222, or any free one)', 0, 65_535).optional(),
};

export const watcherStartFields = {
  id: text('id', "The watcher's id").optional(),
  url: text('part', 'Watch the page with this in its address').optional(),
  chromeHost: text('host', "The debugging port's host (default: 127.0.0.1)").optional(),
  chromePort: integer('port', 'The debugging port (default: 9222)', 1, 65_535).optional(),
  cdp: text('url', 'Any CDP endpoint, as an http or ws URL').optional(),
  source: choice(['cdp', 'extension'], 'With extension, names a tab that is attached in the popup').optional(),
  ...settingFields,
};

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.int().min(1).meta({ description: 'The version of this format' }).optional(),
  chrome: z.strictObject({ start: z.strictObject({ ...chromeStartFields, ...portField }).optional() }).optional(),
  watcher: z.strictObject({ start: z.strictObject(watcherStartFields).optional() }).optional(),
  plugins: z.array(z.string()).meta({ description: 'Modules that add commands' }).optional(),
  pluginAliases: z.record(z.string(), z.string()).meta({ description: 'Short names for such modules' }).optional(),
});

export type Config = z.output<typeof configSchema>;

export function configJsonSchema(): object {
  return { ...z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' }), title: 'Tabwire configuration' };
}
