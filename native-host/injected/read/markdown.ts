import { codeSpan, escapeMarkdown, fenced } from '../../shared/text/layout.ts';
import { maskText } from '../../shared/text/masking/masking.ts';
import { SILENT_TAGS } from '../dom/names.ts';
import { squeeze } from '../dom/tree.ts';
import { byAriaIndex, childrenAsSeen } from '../dom/visual-order.ts';
import { readTable } from './table.ts';

/** Stands for indentation and blank lines that must survive the squeezing of white space. */
const [SPACE, NEWLINE] = ['\x03', '\x04'];
const WRAPS: Record<string, string> = { strong: '**', b: '**', em: '*', i: '*', del: '~~', s: '~~' };
const FURNITURE =
  'nav,aside,[role=navigation],[role=banner],[role=contentinfo],body>header,body>footer,[aria-hidden=true]';

const block = (text: string): string => `\n\n${text}\n\n`;
const settle = (text: string): string =>
  text
    .replace(/ *\n */g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/ {2,}/g, ' ')
    .trim();

/** Secrets go first, because an escaped one would no longer be recognised. */
const literal = (text: string, { showValues }: MarkdownContext): string =>
  escapeMarkdown(showValues ? text : maskText(text));
const destination = (url: string): string =>
  url.replace(/[\s()<>\\`]/g, (character) => ({ '(': '%28', ')': '%29' })[character] ?? encodeURIComponent(character));

interface MarkdownContext {
  root: Node;
  showValues: boolean;
}

function marked(element: Element, inner: string, reading: MarkdownContext): string | undefined {
  const tag = element.localName;
  const text = settle(inner);
  if (element instanceof HTMLImageElement)
    return (
      element.alt &&
      `![${literal(squeeze(element.alt), reading)}](${/^(https?|file):/.test(element.src) ? destination(element.src) : ''})`
    );
  if (tag === 'hr') return block('---');
  if (!text) return undefined;
  if (/^h[1-6]$/.test(tag)) return block(`${'#'.repeat(Number(tag[1]))} ${squeeze(text.replaceAll(NEWLINE, ' '))}`);
  if (tag === 'code') return inner.replace(inner.trim(), () => codeSpan(squeeze(text.replaceAll(NEWLINE, ' '))));
  if (Object.hasOwn(WRAPS, tag)) return inner.replace(inner.trim(), () => `${WRAPS[tag]}${text}${WRAPS[tag]}`);
  if (element instanceof HTMLAnchorElement && /^(https?|mailto):/.test(element.href))
    return inner.replace(
      inner.trim(),
      () => `[${squeeze(text.replaceAll(NEWLINE, ' '))}](${destination(element.href)})`,
    );
  if (tag === 'blockquote') return block(text.replace(/^/gm, '> ').replaceAll(NEWLINE, `${NEWLINE}>${SPACE}`));
  if (tag !== 'li') return undefined;
  const list = element.parentElement;
  const bullet = list instanceof HTMLOListElement ? `${list.start + [...list.children].indexOf(element)}. ` : '- ';
  return `\n${bullet}${text.replace(/\n+/g, `\n${SPACE.repeat(bullet.length)}`).replaceAll(NEWLINE, NEWLINE + SPACE.repeat(bullet.length))}`;
}

/** Two code spans that touch would read as one run of backticks, and a number and a full stop as a list. */
function keptApart(before: string, part: string): string {
  if (part[0] === '`' && before.endsWith('`')) return ` ${part}`;
  return /\d/.test(before.slice(-1)) && /^[.)](\s|$)/.test(part) ? `\\${part}` : part;
}

function convert(node: Node, markdown: boolean, reading: MarkdownContext): string {
  const { root } = reading;
  if (node instanceof Text) {
    const kept = node.parentElement && /^pre|break-spaces/.test(getComputedStyle(node.parentElement).whiteSpace);
    const data = kept
      ? node.data.replace(/\r\n?/g, '\n').replaceAll(SPACE, ' ').replaceAll(NEWLINE, ' ')
      : node.data.replace(/[\s\p{Cc}]+/gu, ' ');
    // An indented paragraph would be code.
    const text = markdown ? literal(data, reading).replace(/(^|\n\n)(?: (?= {3})|\t)/g, '$1&#32;') : data;
    return kept ? text.replaceAll(' ', SPACE).replaceAll('\n', NEWLINE) : text;
  }
  if (!(node instanceof Element) || SILENT_TAGS.test(node.localName) || node.matches('iframe,textarea,select,svg'))
    return '';
  const style = getComputedStyle(node);
  const { display, visibility } = style;
  if (node !== root && (visibility !== 'visible' || (display !== 'contents' && !node.checkVisibility()))) return '';
  if (node.localName === 'br') return '\n';
  if (markdown && node !== root && node.matches(FURNITURE)) return '';
  if (markdown && node instanceof HTMLTableElement && !node.querySelector('table')) {
    const { headers, rows } = readTable(node);
    const line = (cells: string[]): string => `| ${cells.map((cell) => literal(squeeze(cell), reading)).join(' | ')} |`;
    return block([line(headers), `|${' --- |'.repeat(headers.length)}`, ...rows.map(line)].join('\n'));
  }
  const shut = node instanceof HTMLDetailsElement && !node.open;
  const marksUp = markdown && !node.matches('pre,code');
  const seen = childrenAsSeen(node, style, display);
  const index = node.firstElementChild?.hasAttribute('aria-colindex') ? 'aria-colindex' : 'aria-rowindex';
  const elements = node.firstElementChild?.hasAttribute(index) && seen.filter((it) => it instanceof Element);
  const inner = (elements ? byAriaIndex(elements, index, (it) => it) : seen)
    .map((child) => (shut && child instanceof Text ? '' : convert(child, marksUp, reading)))
    .filter(Boolean)
    .map((part, at, parts) => (marksUp ? keptApart(parts[at - 1] ?? '', part) : part))
    .join('');
  // Within a line, a fence is none, and the text would be live.
  if (
    markdown &&
    node.localName === 'pre' &&
    node.parentElement?.closest('a,h1,h2,h3,h4,h5,h6,b,strong,i,em,s,del,td,th')
  )
    return ` ${codeSpan(squeeze(inner.replaceAll(NEWLINE, ' ')))} `;
  if (markdown && node.localName === 'pre') return block(fenced('', inner));
  const special = markdown ? marked(node, inner, reading) : undefined;
  if (special !== undefined) return special;
  if (display === 'table-cell') return `${settle(inner)}\t`;
  if (/^(inline|contents)/.test(display)) return inner;
  return markdown ? block(inner) : `\n${inner}\n`;
}

/** The text that a person sees, shadow trees included, which `innerText` leaves out. */
export function readableText(root: Element, markdown: boolean, showValues = false): string {
  const text = settle(convert(root, markdown, { root, showValues }));
  return (markdown ? text : text.replace(/\t?\n+/g, '\n')).replaceAll(SPACE, ' ').replaceAll(NEWLINE, '\n');
}
