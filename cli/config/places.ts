/** Where a project's config file is looked for. Apart from its reader, which is slow to load. */
export const CONFIG_PLACES = [
  '.tabwire/config.json',
  '.config/tabwire.json',
  'tabwire.config.json',
  'tabwire/config.json',
] as const;
