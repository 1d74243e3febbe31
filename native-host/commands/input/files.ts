import { basename } from 'node:path';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { type ActionInput, type ActionResult, actionFields, actionText, onElements } from '../../input/action.ts';
import { drop as dropOn, listUpload, upload } from '../../input/upload.ts';
import { list } from '../../shared/command/fields.ts';
import { plural } from '../../shared/text/layout.ts';

const input = { file: list('file', 'A file or a folder; also --file', { reads: true }), ...actionFields };
const listed = (names: string[]): string => (names.length > 10 ? plural(names.length, 'file') : names.join(', '));

async function giveFiles(
  call: TabCall,
  given: ActionInput & { file: string[] },
  give: typeof upload,
): Promise<ActionResult & { files: string[] }> {
  const files = await listUpload(call, given.file);
  const result = await onElements(call, given, (attempt) => give(attempt, files));
  return { ...result, files: files.files.map(({ path }) => basename(path)) };
}

export const setFile = defineCommand({
  name: 'dom set-file',
  aliases: ['upload', 'dom upload'],
  summary: 'Give files or a folder to a file input, or to the button that opens its chooser',
  details:
    'Each file keeps its date. Files of 4 MiB or more in all are given by their paths where Chrome allows, and must then stay until the page has read them.',
  examples: ['upload e7 photo.png notes.txt', `dom set-file --selector 'input[type=file]' --file photo.png`],
  args: ['file'],
  input,
  changesPage: true,
  needsElement: true,
  run: (given, call) => giveFiles(call, given, upload),
  text: (result) => actionText(`gave ${listed(result.files)} to`)(result),
});

export const drop = defineCommand({
  name: 'drop',
  summary: 'Drop files on an element, as if from the desktop',
  examples: [`drop 'Drop files here' photo.png`],
  args: ['file'],
  input,
  changesPage: true,
  needsElement: true,
  run: (given, call) => giveFiles(call, given, dropOn),
  text: (result) => actionText(`dropped ${listed(result.files)} on`)(result),
});
