import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { flag, text } from '../../../native-host/shared/command/fields.ts';
import { TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { CONFIG_PLACES } from '../../config/places.ts';
import { CONFIG_VERSION, configJsonSchema } from '../../config/schema.ts';
import { writeAtomically } from '../../host-client/files.ts';
import { defineLocal } from '../define.ts';

const SCHEMA_FILE = 'tabwire.schema.json';

export const init = defineLocal({
  name: 'config init',
  summary: 'Write a config file, with its JSON Schema beside it',
  examples: ['config init', 'config init --path tabwire.config.json'],
  input: {
    path: text('file', `Where to write it (default: ${CONFIG_PLACES[0]})`).optional(),
    force: flag('Replace an existing file'),
  },
  changesPage: false,
  run({ path = CONFIG_PLACES.find(existsSync) ?? CONFIG_PLACES[0], force }) {
    if (existsSync(path) && !force)
      throw new TabwireError('file_exists', `${path} exists already`, 'edit it, or pass --force to replace it');
    const config = {
      $schema: `./${SCHEMA_FILE}`,
      version: CONFIG_VERSION,
      chrome: { start: { profile: 'temp' } },
      watcher: { start: {} },
      plugins: [],
    };
    mkdirSync(dirname(path), { recursive: true });
    writeAtomically(join(dirname(path), SCHEMA_FILE), `${JSON.stringify(configJsonSchema(), null, 2)}\n`);
    return { path: writeAtomically(path, `${JSON.stringify(config, null, 2)}\n`) };
  },
  text: ({ path }) => path,
});
