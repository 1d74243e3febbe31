/**
 * Code editors and terminals take input in a tiny textarea or through an EditContext, and draw their text beside it.
 * Many draw only the lines in view.
 */
import { isEditingHost } from './roles.ts';
import { boxOf, isVisible } from './tree.ts';

export interface DrawnEditor {
  /** What a person sees and clicks. */
  box: Element;
  /** What the text is drawn in. */
  surface: Element;
  lineSelector?: string;
  isTerminal?: boolean;
}

/** Nothing in the DOM ties their input to their text. */
const KNOWN = [
  { root: '.monaco-editor', input: '.inputarea,.native-edit-context', surface: '.view-lines', line: '.view-line' },
  { root: '.CodeMirror', input: '.CodeMirror > div > textarea', surface: '.CodeMirror-code', line: '.CodeMirror-line' },
  { root: '.ace_editor', input: '.ace_text-input', surface: '.ace_text-layer', line: '.ace_line' },
  {
    root: '.xterm',
    input: '.xterm-helper-textarea',
    surface: '.xterm-rows,.xterm-screen > canvas',
    line: ':scope > div',
  },
];
export const EDITOR_ROOTS = KNOWN.map(({ root }) => root).join();
export const EDITOR_SURFACES = KNOWN.map(({ surface }) => surface).join();
const NEAR_PX = 24;

interface EditContext {
  text: string;
  selectionStart: number;
  selectionEnd: number;
  updateSelection(start: number, end: number): void;
}

export function editContextOf(element: Element): EditContext | undefined {
  return (element as { editContext?: EditContext | null }).editContext ?? undefined;
}

/** Text that is hidden from screen readers, and lies where the input is. */
function surfaceBeside(input: Element): Element | undefined {
  const own = boxOf(input);
  const isSurface = (element: Element): boolean => {
    const { left, top, right, bottom } = boxOf(element);
    const isNear = own.x > left - NEAR_PX && own.x < right && own.y > top - NEAR_PX && own.y < bottom;
    return isNear && !element.contains(input) && !element.matches('textarea,input,svg') && isVisible(element);
  };
  for (let level = 0, around = input.parentElement; around && level < 2; level++, around = around.parentElement) {
    const found = [...around.querySelectorAll('[aria-hidden=true]')].find(isSurface);
    if (found) return found;
  }
  return undefined;
}

export function drawnEditorOf(input: Element): DrawnEditor | undefined {
  const hasContext = editContextOf(input) !== undefined;
  if ((input.localName !== 'textarea' && !hasContext) || isEditingHost(input)) return undefined;
  const known = KNOWN.find((editor) => input.matches(editor.input));
  const box = known && input.closest(known.root);
  const surface = known && box?.querySelector(known.surface);
  if (known && box && surface) return { box, surface, lineSelector: known.line, isTerminal: known.root === '.xterm' };
  const { width, height } = input.getBoundingClientRect();
  const beside = Math.min(width, height) <= 2 && input.checkVisibility() ? surfaceBeside(input) : undefined;
  const drawnIn = beside ?? (hasContext ? input : undefined);
  return drawnIn && { box: drawnIn, surface: drawnIn };
}

/** An editor reuses its lines in any order. */
function linesOf({ surface, lineSelector }: DrawnEditor): Element[] {
  return lineSelector ? [...surface.querySelectorAll(lineSelector)].sort((a, b) => boxOf(a).y - boxOf(b).y) : [];
}

export function drawnText(editor: DrawnEditor): string {
  if (!editor.lineSelector) return (editor.surface as HTMLElement).innerText.replace(/\n$/, '');
  const lines = linesOf(editor).map((line) =>
    (line.textContent ?? '').replaceAll('\u00a0', ' ').replace(/[\u200b\u200c]/g, ''),
  );
  return editor.isTerminal
    ? lines
        .map((line) => line.trimEnd())
        .join('\n')
        .trimEnd()
    : lines.join('\n');
}

/** Whether an editor has text that it has not drawn. */
export function isWindowed(field: Element): boolean {
  const editor = drawnEditorOf(field);
  if (!editor) {
    const isSpacer = (child: Element): boolean => child.matches('div:empty') && boxOf(child).height > 40;
    return isEditingHost(field) && [...field.children].some(isSpacer);
  }
  // Nothing shows whether lines have scrolled off a terminal's screen, except that its last row is in use.
  const lines = linesOf(editor);
  const [first, last] = [lines[0], lines.at(-1)];
  if (editor.isTerminal) return !last || Boolean(last.textContent?.trim());
  if (!first || !last) return false;
  const whole = boxOf(editor.surface.closest('.CodeMirror-sizer') ?? editor.surface);
  const { top, height } = boxOf(first);
  const { bottom } = boxOf(last);
  return top - whole.top > height || (bottom >= boxOf(editor.box).bottom && whole.bottom - bottom > 2 * height);
}
