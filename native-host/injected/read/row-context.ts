/** A list of only the controls has rows of twins: "Edit", "Edit". This finds the text that tells them apart. */
import { shorten } from '../../shared/text/layout.ts';
import { parentOf, squeeze } from '../dom/tree.ts';
import type { Content, Item } from './outline.ts';

const MOST_CELLS = 3;

export function plainTextOf(part: Content): string {
  return typeof part === 'string' ? part : [part.name, ...part.children.map(plainTextOf)].filter(Boolean).join(' ');
}

function controlsOf(part: Content): string {
  if (typeof part === 'string' || !part.leadsToRef) return '';
  return `${part.hasRef ? `${part.role} ${part.name};` : ''}${part.children.map(controlsOf).join('')}`;
}

function twinsAmong<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.get(key)?.push(item) ?? groups.set(key, [item]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

export class RowContext {
  private readonly cells = new Map<Item, Set<Content>>();
  private readonly places = new Map<Item, string>();

  constructor(content: Content[]) {
    const [rows, controls]: [Item[], Item[]] = [[], []];
    const visit = (part: Content): void => {
      if (typeof part === 'string' || !part.leadsToRef) return;
      if (part.role === 'row') return void rows.push(part);
      if (part.hasRef && part.children.length === 0) controls.push(part);
      part.children.forEach(visit);
    };
    content.forEach(visit);
    for (const twins of twinsAmong(rows, controlsOf)) this.tellRows(twins, 0, MOST_CELLS);
    for (const twins of twinsAmong(controls, (it) => `${controlsOf(it)}${it.facts}`)) this.tellControls(twins);
  }

  cellsTelling(row: Item): Set<Content> | undefined {
    return this.cells.get(row);
  }

  placeOf(control: Item): string {
    const text = this.places.get(control);
    return text ? ` in ${JSON.stringify(shorten(text, 40))}` : '';
  }

  /** Takes the first column in which the rows differ, and more for those that are still alike. */
  private tellRows(twins: Item[], from: number, left: number): void {
    const textAt = ({ children }: Item, at: number): string => {
      const cell = children[at];
      return cell && !controlsOf(cell) ? plainTextOf(cell) : '';
    };
    const [first] = twins as [Item];
    const at = first.children.findIndex(
      (_, x) => x >= from && twins.some((row) => textAt(row, x) !== textAt(first, x)),
    );
    if (at < 0 || left === 0) return;
    for (const row of twins)
      if (textAt(row, at)) this.cells.set(row, (this.cells.get(row) ?? new Set()).add(row.children[at] as Content));
    for (const alike of twinsAmong(twins, (row) => textAt(row, at))) this.tellRows(alike, at + 1, left - 1);
  }

  /** Each gets the text of the largest element that holds it and none of its twins. */
  private tellControls(twins: Item[]): void {
    const counts = new Map<Element, number>();
    for (const { element } of twins)
      for (let it: Element | null = element; it; it = parentOf(it)) counts.set(it, (counts.get(it) ?? 0) + 1);
    for (const twin of twins) {
      let own = twin.element;
      for (let outer = parentOf(own); outer && counts.get(outer) === 1; outer = parentOf(own)) own = outer;
      if (own !== twin.element)
        this.places.set(twin, squeeze(squeeze((own as HTMLElement).innerText ?? '').replace(twin.name, '')));
    }
  }
}
