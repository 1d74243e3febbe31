import { elementOf, refMark, refOf } from '../dom/refs.ts';
import { descendants, requireKnownRoots } from '../dom/tree.ts';
import { FRAME_MARK } from '../marks.ts';
import { CELL_ROLES, type Content, type Item, outline } from './outline.ts';

export interface SnapshotOptions {
  root?: number;
  interactive?: boolean;
  showValues: boolean;
}

/** Quoted only where it could pass for a control or for the end of a cell. */
const plain = (text: string): string => (/["|]/.test(text) ? JSON.stringify(text) : text);

function head({ element, role, name, facts, hasRef }: Item): string {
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
  const own = part.hasRef || (part.name && !interactive) ? head(part) : '';
  return [own, ...part.children.map((child) => inline(child, interactive))].filter(Boolean).join(' ');
}

function print(content: Content[], indent: string, interactive: boolean | undefined, lines: string[]): void {
  for (const part of content) {
    if (typeof part === 'string') {
      if (!interactive) lines.push(`${indent}text: ${plain(part)}`);
      continue;
    }
    if (interactive && !part.leadsToRef) continue;
    const { role, children, hasRef, name, facts } = part;
    const [only] = children;
    if (role === 'row' && fitsOnLine(part)) {
      const cells = children.map((cell) => inline(cell, interactive));
      lines.push(`${indent}${head(part)}: ${(interactive ? cells.filter(Boolean) : cells).join(' | ')}`.trimEnd());
    } else if (role === 'iframe') {
      lines.push(`${indent}${head(part)}`, `${indent}  ${FRAME_MARK}${refOf(part.element)}`);
    } else if (!hasRef && (interactive ? !role.endsWith('dialog') : !name && !facts && isNeedless(part))) {
      print(children, indent, interactive, lines);
    } else if (children.length === 1 && typeof only === 'string' && !interactive) {
      lines.push(`${indent}${head(part)}: ${plain(only)}`);
    } else {
      lines.push(`${indent}${head(part)}`);
      print(children, `${indent}  `, interactive, lines);
    }
  }
}

function isNeedless({ role, children }: Item): boolean {
  return CELL_ROLES.test(role) || role === 'row' || (/^(listitem|group|list)$/.test(role) && children.length === 1);
}

export function snapshot({ root, interactive, showValues }: SnapshotOptions, rootsKnown: boolean): string {
  if (!rootsKnown) requireKnownRoots();
  // Everything behind a modal dialog is inert.
  const modal = (): Element | undefined =>
    descendants(document).findLast((it) => it.localName === 'dialog' && it.matches(':modal'));
  const start = root === undefined ? (modal() ?? document.documentElement) : elementOf(root);
  const lines: string[] = [];
  if (start) print(outline(start, showValues), '', interactive, lines);
  return lines.join('\n');
}
