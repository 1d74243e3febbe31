import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { text } from '../../native-host/shared/command/fields.ts';
import { checkShape, parseJson } from '../../native-host/shared/command/json-file.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import { readTextFile } from '../host-client/files.ts';
import { CONFIG_PLACES } from './places.ts';
import { CONFIG_VERSION, type Config, configSchema } from './schema.ts';

export const configField = {
  config: text('file', 'The config file, in place of the one found in this folder').optional(),
};

/** The config, with its paths made absolute. Empty if there is none. */
export function loadConfig(named?: string): Config & { path?: string } {
  const path = named ?? CONFIG_PLACES.find(existsSync);
  if (path === undefined) return {};
  const source = readTextFile(path, LIMITS.configBytes);
  const content = parseJson(source, path, 'bad_config', 'correct it; JSON takes no comments and no trailing commas');
  const version = (content as Config | null)?.version;
  if (typeof version === 'number' && version > CONFIG_VERSION) {
    throw new TabwireError(
      'bad_config',
      `${path} has version ${version}, and this Tabwire reads up to ${CONFIG_VERSION}`,
      'update the tabwire package',
    );
  }
  const config = checkShape(configSchema, content, path, 'bad_config', 'correct it there', source);
  const fromFile = (given: string): string => resolve(dirname(path), given);
  const [chrome, watcher] = [config.chrome?.start, config.watcher?.start];
  if (chrome?.authState) chrome.authState = fromFile(chrome.authState);
  if (
    chrome?.profile &&
    !/^(temp|default-lite)$/.test(chrome.profile) &&
    (!/^default-(medium|full)$/.test(chrome.profile) || existsSync(fromFile(chrome.profile) as string))
  )
    chrome.profile = fromFile(chrome.profile);
  if (watcher?.artifacts) watcher.artifacts = fromFile(watcher.artifacts);
  if (watcher?.inject) watcher.inject = fromFile(watcher.inject);
  return { ...config, path: resolve(path) };
}
