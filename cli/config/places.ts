import { join } from 'node:path';
import { tabwireHome } from '../../native-host/shared/home/home.ts';

/** Where a project's config file is looked for. Apart from its reader, which is slow to load. */
export const CONFIG_PLACES = [
  '.tabwire/config.json',
  '.config/tabwire.json',
  'tabwire.config.json',
  'tabwire/config.json',
] as const;

/** The user's own config file, which names the plugins for every folder. */
export const userConfigPath = (): string => join(tabwireHome(), 'config.json');
