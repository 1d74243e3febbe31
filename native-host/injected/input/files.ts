/** Files for the page: given to an input, or dropped on an element. */
import { describe } from '../dom/describe.ts';
import { elementOf, refOf } from '../dom/refs.ts';
import { descendants } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';
import { fromBase64 } from '../storage/value-codec.ts';
import { delay } from '../timers.ts';
import { announceChange } from './fields.ts';
import type { Point } from './hit-test.ts';

export interface PageFile {
  name: string;
  type: string;
  lastModified?: number;
  /** How many of the added parts make it. */
  parts: number;
}

/** A blob's bytes leave the page's heap, so a large file does not fill it. */
let fileParts: Blob[] = [];

export function addFilePart(base64: string, at: number): void {
  if (at === 0) fileParts = [];
  fileParts[at] = new Blob([fromBase64(base64)]);
}

function transferOf(files: PageFile[]): DataTransfer {
  const transfer = new DataTransfer();
  for (const { name, parts, ...options } of files)
    transfer.items.add(new File(fileParts.splice(0, parts), name, options));
  return transfer;
}

/** The input that an element stands for, if there is one. Otherwise a click on it may open a chooser. */
export function fileInputOf(
  ref: number,
  count: number,
  isFolder: boolean,
): { ref: number; takesFolder: boolean } | undefined {
  const element = elementOf(ref);
  const candidates = [element, (element as HTMLLabelElement).control, ...descendants(element)];
  const input = candidates.find((it): it is HTMLInputElement => it instanceof HTMLInputElement && it.type === 'file');
  if (!input && element.matches('input,textarea,select,a[href],[type=submit],p,h1,h2,h3,body'))
    throw new PageError(
      'wrong_element',
      `${describe(element)} is not a file input`,
      'name the input, or the button that opens its chooser',
    );
  if (!input) return undefined;
  if (input.matches(':disabled'))
    throw new PageError('wrong_element', `${describe(input)} is disabled`, 'do what enables it first');
  if (count > 1 && !input.multiple && !(isFolder && input.webkitdirectory))
    throw new PageError('value_refused', `${describe(input)} takes one file`, 'give one --file');
  return { ref: refOf(input), takesFolder: input.webkitdirectory };
}

export function setFiles(ref: number, files: PageFile[]): void {
  const input = elementOf(ref) as HTMLInputElement;
  input.files = transferOf(files).files;
  announceChange(input);
}

let changed: Promise<void> | undefined;

/** Chrome lists a folder in the background, and only then tells the input. */
export function expectFiles(ref: number): void {
  changed = new Promise((resolve) => {
    for (const type of ['change', 'cancel']) elementOf(ref).addEventListener(type, () => resolve(), { once: true });
  });
}

export async function filesArrived(withinMs: number): Promise<boolean> {
  const arrived = await Promise.race([changed?.then(() => true), delay(withinMs)]);
  await delay();
  return arrived === true;
}

/** Returns whether the page took them. */
export async function dropFiles(ref: number, { x, y }: Point, files: PageFile[]): Promise<boolean> {
  const element = elementOf(ref);
  const dataTransfer = transferOf(files);
  const isTaken = (type: string): boolean => {
    // A page may lay a drop zone over everything as the drag enters.
    const target = (element.getRootNode() as Document).elementFromPoint(x, y) ?? element;
    return !target.dispatchEvent(
      new DragEvent(type, { dataTransfer, clientX: x, clientY: y, bubbles: true, cancelable: true, composed: true }),
    );
  };
  isTaken('dragenter');
  await delay(20);
  const accepts = isTaken('dragover');
  isTaken(accepts ? 'drop' : 'dragleave');
  await delay();
  return accepts;
}
