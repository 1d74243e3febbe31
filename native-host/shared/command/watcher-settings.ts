import { choice, inFile, integer, list, text, toggle } from './fields.ts';

/** What `watcher config` sets. The commands that start a watcher, and the config file, take the same keys. */
export const settingFields = {
  capture: choice(
    ['light', 'full'],
    'light keeps page loads fast, and knows less of requests (default: full)',
  ).optional(),
  artifacts: text('dir', 'Also write logs to files in this folder; empty stops that').optional(),
  ignore: list('regex', 'Skip stack frames whose file matches').optional(),
  stripPrefix: list('text', 'Take this off the start of file names').optional(),
  bufferSize: integer('n', 'How many log entries to keep', 1, 1_000_000).optional(),
  pageIndicator: toggle('Show a small mark in the page; --no-page-indicator removes it').optional(),
  inject: inFile('Run this script at the start of every document; empty stops that').optional(),
};
