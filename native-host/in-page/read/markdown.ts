import { SILENT_TAGS } from '../dom/names.ts';
import { childrenOf, squeeze } from '../dom/tree.ts';
import { readTable } from './data.ts';

/** Stands for indentation and blank lines that must survive the squeezing of white space. */
const [SPACE, NEWLINE] = ['\x03', '\x04'];
const WRAPS: Record<string, string> = { strong: '**', b: '**', em: '*', i: '*', code: '`', del: '~~', s: '~~' };
const FURNITURE =
  'nav,aside,[role=navigation],[role=banner],[role=contentinfo],body>header,body>footer,[aria-hidden=true]';

const block = (text: string): string => `\n\n${text}\n\n`;
const settle = (text: string): string =>
  text
    .replace(/ *\n */g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/ {2,}/g, ' ')
    .trim();

function marked(element: Element, inner: string): string | undefined {
  const tag = element.localName;
  const text = settle(inner);
  if (element instanceof HTMLImageElement)
    return element.alt && `![${squeeze(element.alt)}](${element.src.startsWith('data:') ? '' : element.src})`;
  if (tag === 'hr') return block('---');
  if (!text) return undefined;
  if (/^h[1-6]$/.test(tag)) return block(`${'#'.repeat(Number(tag[1]))} ${squeeze(text)}`);
  if (Object.hasOwn(WRAPS, tag)) return inner.replace(inner.trim(), () => `${WRAPS[tag]}${text}${WRAPS[tag]}`);
  if (element instanceof HTMLAnchorElement && /^(https?|mailto):/.test(element.href))
    return inner.replace(inner.trim(), () => `[${squeeze(text)}](${element.href})`);
  if (tag === 'blockquote') return block(text.replace(/^/gm, '> '));
  if (tag !== 'li') return undefined;
  const list = element.parentElement;
  const bullet = list instanceof HTMLOListElement ? `${list.start + [...list.children].indexOf(element)}. ` : '- ';
  return `\n${bullet}${text.replace(/\n+/g, `\n${SPACE.repeat(bullet.length)}`)}`;
}

function convert(node: Node, markdown: boolean, root: Node): string {
  if (node instanceof Text) {
    const kept = node.parentElement && /^pre|break-spaces/.test(getComputedStyle(node.parentElement).whiteSpace);
    return kept ? node.data.replaceAll(' ', SPACE).replaceAll('\n', NEWLINE) : node.data.replace(/[\s\p{Cc}]+/gu, ' ');
  }
  if (!(node instanceof Element) || SILENT_TAGS.test(node.localName) || node.matches('iframe,textarea,select,svg'))
    return '';
  const { display, visibility } = getComputedStyle(node);
  if (node !== root && (visibility !== 'visible' || (display !== 'contents' && !node.checkVisibility()))) return '';
  if (node.localName === 'br') return '\n';
  if (markdown && node !== root && node.matches(FURNITURE)) return '';
  if (markdown && node instanceof HTMLTableElement && !node.querySelector('table')) {
    const { headers, rows } = readTable(node);
    const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    return block([headers, headers.map(() => '---'), ...rows].map(line).join('\n'));
  }
  const shut = node instanceof HTMLDetailsElement && !node.open;
  const inner = childrenOf(node)
    .map((child) => (shut && child instanceof Text ? '' : convert(child, markdown && node.localName !== 'pre', root)))
    .join('');
  if (markdown && node.localName === 'pre') return block(`\`\`\`\n${inner}\n\`\`\``);
  const special = markdown ? marked(node, inner) : undefined;
  if (special !== undefined) return special;
  if (display === 'table-cell') return `${settle(inner)}\t`;
  if (/^(inline|contents)/.test(display)) return inner;
  return markdown ? block(inner) : `\n${inner}\n`;
}

/** The text that a person sees, shadow trees included, which `innerText` leaves out. */
export function readableText(root: Element, markdown: boolean): string {
  const text = settle(convert(root, markdown, root));
  return (markdown ? text : text.replace(/\t?\n+/g, '\n')).replaceAll(SPACE, ' ').replaceAll(NEWLINE, '\n');
}
