import { createReadStream, statSync } from 'node:fs';
import { defineCommand } from '../../call/define.ts';
import { onElements } from '../../input/action.ts';
import type { Download } from '../../input/effects.ts';
import * as gestures from '../../input/gestures.ts';
import { readStream, writeInParts } from '../../page/streams.ts';
import { elementFields } from '../../shared/command/element-fields.ts';
import { flag, outFile } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { formatBytes, MiB } from '../../shared/protocol/limits.ts';
import { stampedName } from '../../shared/text/layout.ts';
import { HiddenDialogs } from '../../watcher/hidden-dialogs.ts';

export const download = defineCommand({
  name: 'download',
  summary: 'Click an element, and wait for the download that it starts',
  details: 'The browser saves the file in its download folder. `--out` copies it from there.',
  examples: ['download --text Export --out orders.csv'],
  input: { out: outFile('Copy the file here'), ...elementFields },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    if (input.all) throw badInput('download takes one element', 'use --nth in place of --all');
    const states = new Map<string, string>();
    let started: Download | undefined;
    call.on('Page.downloadWillBegin', ({ guid, url, suggestedFilename }) => {
      started ??= { guid, url, filename: suggestedFilename };
    });
    call.on('Page.downloadProgress', ({ guid, state, receivedBytes }) => {
      states.set(guid, state);
      call.progress(`downloading: ${formatBytes(receivedBytes)}`);
      if (receivedBytes > 0) call.restartClock();
    });
    const since = Date.now();
    await onElements(call, input, gestures.click);
    call.waitingFor = {
      message: 'the click started no download',
      hint: 'check that this is the element that does, or allow more time with --timeout',
    };
    const { guid, url, filename } = await call.waitFor(() => started ?? void call.checkPage());
    call.waitingFor = {
      message: `${filename} has not finished`,
      hint: 'the browser may be asking where to save it, or whether to keep it',
    };
    const state = await call.waitFor(() => states.get(guid) !== 'inProgress' && states.get(guid));
    if (state !== 'completed')
      throw new TabwireError(
        'download_failed',
        `the download of ${filename} was cancelled or failed`,
        "see the browser's list of downloads",
      );
    const saved = await call.watcher.connection.downloadedFile({ guid, url, since });
    const path =
      input.out === undefined
        ? saved
        : await writeInParts(call, input.out, createReadStream(saved, { highWaterMark: 4 * MiB }));
    return { path, filename, url: url.slice(0, 2000), bytes: statSync(saved).size };
  },
  text: ({ path }) => path,
});

export const pdf = defineCommand({
  name: 'pdf',
  summary: 'Print the page to a PDF file',
  examples: ['pdf --out invoice.pdf'],
  input: { out: outFile('The file to write (default: a new name in this folder)'), landscape: flag('Turn the paper') },
  changesPage: false,
  async run({ out = stampedName('page', 'pdf'), landscape }, call) {
    await call.keepAwake();
    const dialogs = call.watcher.part(HiddenDialogs);
    dialogs.makingPdf++;
    call.defer(() => dialogs.makingPdf--);
    const { stream } = await call.send('Page.printToPDF', {
      landscape,
      printBackground: true,
      preferCSSPageSize: true,
      transferMode: 'ReturnAsStream',
    });
    return { path: await writeInParts(call, out, readStream(call, stream as string)) };
  },
  text: ({ path }) => path,
});
