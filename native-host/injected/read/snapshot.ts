import { plural, shorten } from '../../shared/text/layout.ts';
import { rememberBox } from '../dom/last-boxes.ts';
import { elementOf, refMark, refOf, rememberShown } from '../dom/refs.ts';
import { modalDialog } from '../dom/shown.ts';
import { isVisible, requireKnownRoots } from '../dom/tree.ts';
import { FRAME_MARK } from '../marks.ts';
import { CELL_ROLES, type Content, type Item, outline } from './outline.ts';
import { plainTextOf, RowContext } from './row-context.ts';
import { OffScreen, onlyMatches } from './snapshot-filters.ts';

export interface SnapshotOptions {
  root?: number;
  interactive?: boolean;
  showValues: boolean;
  /** Without a root, take the page's main content if it marks any. */
  prefersMain?: boolean;
  find?: string;
  viewport?: boolean;
  urls?: boolean;
}

/** Quoted only where it could pass for a control or for the end of a cell. */
const plain = (text: string): string => (/["|]/.test(text) ? JSON.stringify(text) : text);

function head({ element, role, name, facts, hasRef }: Item): string {
  if (hasRef) {
    rememberShown(element, role, name);
    rememberBox(element);
  }
  return `${role}${name ? ` ${JSON.stringify(name)}` : ''}${hasRef ? ` ${refMark(element)}` : ''}${facts}`;
}

/** A row that holds a table or a frame is there for layout, and does not fit on a line. */
function fitsOnLine({ children }: Item): boolean {
  return children.every(
    (part) => typeof part === 'string' || (!/^(table|grid|iframe|form|heading)$/.test(part.role) && fitsOnLine(part)),
  );
}

function inline(part: Content, interactive: boolean | undefined): string {
  if (typeof part === 'string') return interactive ? '' : plain(part);
  const [first, ...rest] = part.children;
  // A cell's text is its name, which says what its ref is for.
  if (part.hasRef && !part.name && CELL_ROLES.test(part.role) && typeof first === 'string')
    return inline({ ...part, name: first, children: rest }, interactive);
  const own = part.hasRef || (part.name && !interactive) ? head(part) : '';
  const inner = part.children.map((child) => inline(child, interactive));
  return [own, ...inner, !own && (!interactive || part.leadsToRef) && part.facts.trim()].filter(Boolean).join(' ');
}

function rowLine(row: Item, interactive: boolean | undefined, context: RowContext): string {
  const telling = interactive ? context.cellsTelling(row) : undefined;
  const cells = row.children.map((cell) =>
    telling?.has(cell) ? plain(shorten(plainTextOf(cell), 40)) : inline(cell, interactive),
  );
  return `${head(row)}: ${(interactive ? cells.filter(Boolean) : cells).join(' | ')}`.trimEnd();
}

function print(top: Content[], interactive: boolean | undefined): string[] {
  const lines: string[] = [];
  const context = new RowContext(interactive ? top : []);
  const visit = (content: Content[], indent: string): void => {
    for (const part of content) {
      if (typeof part === 'string') {
        if (!interactive) lines.push(`${indent}text: ${plain(part)}`);
        continue;
      }
      if (interactive && !part.leadsToRef) continue;
      const { role, children, hasRef, name, facts } = part;
      const [only] = children;
      const isSkipped = interactive
        ? !role.endsWith('dialog') && !/ of .* rows/.test(facts)
        : !name && !facts && isNeedless(part);
      if (role === 'row' && fitsOnLine(part)) {
        lines.push(`${indent}${rowLine(part, interactive, context)}`);
      } else if (role === 'iframe') {
        lines.push(`${indent}${head(part)}`, `${indent}  ${FRAME_MARK}${refOf(part.element)}`);
      } else if (!hasRef && isSkipped) {
        visit(children, indent);
      } else if (children.length === 1 && typeof only === 'string' && (!interactive || !name)) {
        lines.push(`${indent}${head(part)}: ${plain(interactive ? shorten(only, 80) : only)}`);
      } else {
        lines.push(`${indent}${head(part)}${context.placeOf(part)}`);
        visit(children, `${indent}  `);
      }
    }
  };
  visit(top, '');
  return lines;
}

function isNeedless({ role, children }: Item): boolean {
  return CELL_ROLES.test(role) || role === 'row' || (/^(listitem|group|list)$/.test(role) && children.length === 1);
}

export function snapshot(
  { root, interactive, showValues, prefersMain, find, viewport, urls }: SnapshotOptions,
  rootsKnown: boolean,
): string {
  if (!rootsKnown) requireKnownRoots();
  const main = prefersMain
    ? [...document.querySelectorAll('main,[role=main]')].find(
        (it) => isVisible(it) && it.querySelector('a,button,input'),
      )
    : undefined;
  const start = root === undefined ? (modalDialog() ?? main ?? document.documentElement) : elementOf(root);
  if (!start) return '';
  const offScreen = viewport ? new OffScreen() : undefined;
  const content = outline(start, showValues, { urls, skips: offScreen?.skips });
  const lines = print(find === undefined ? content : onlyMatches(content, find), interactive);
  if (offScreen && offScreen.controls + offScreen.characters > 0)
    lines.push(
      `… off screen: ${plural(offScreen.controls, 'control')} and ${plural(offScreen.characters, 'character')} of text`,
    );
  return lines.join('\n');
}
