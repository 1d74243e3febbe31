/**
 * On macOS the system, not the page, turns shortcuts into editing commands, and input sent over CDP passes the system
 * by. These are Cocoa's standard key bindings, under the names of Blink's editor.
 */
import { MODIFIER_BITS } from './key-layout.ts';

/** With Shift, each of these extends the selection instead. */
const MOVES: Record<string, string> = {
  'Alt+ArrowLeft': 'moveWordLeft',
  'Alt+ArrowRight': 'moveWordRight',
  'Meta+ArrowLeft': 'moveToLeftEndOfLine',
  'Meta+ArrowRight': 'moveToRightEndOfLine',
  'Meta+ArrowUp': 'moveToBeginningOfDocument',
  'Meta+ArrowDown': 'moveToEndOfDocument',
  'Control+ArrowLeft': 'moveToLeftEndOfLine',
  'Control+ArrowRight': 'moveToRightEndOfLine',
  'Control+KeyA': 'moveToBeginningOfParagraph',
  'Control+KeyE': 'moveToEndOfParagraph',
  'Control+KeyB': 'moveBackward',
  'Control+KeyF': 'moveForward',
  'Control+KeyP': 'moveUp',
  'Control+KeyN': 'moveDown',
  'Alt+Control+KeyB': 'moveWordBackward',
  'Alt+Control+KeyF': 'moveWordForward',
  ArrowLeft: 'moveLeft',
  ArrowRight: 'moveRight',
  ArrowUp: 'moveUp',
  ArrowDown: 'moveDown',
};

/** Shift makes no difference to these. */
const DELETES: Record<string, string> = {
  Backspace: 'deleteBackward',
  Delete: 'deleteForward',
  'Alt+Backspace': 'deleteWordBackward',
  'Alt+Delete': 'deleteWordForward',
  'Alt+Control+Backspace': 'deleteWordBackward',
  'Control+Backspace': 'deleteBackwardByDecomposingPreviousCharacter',
  'Meta+Backspace': 'deleteToBeginningOfLine',
};

const OTHERS: Record<string, string[]> = {
  'Meta+KeyA': ['selectAll'],
  'Meta+KeyC': ['copy'],
  'Meta+KeyX': ['cut'],
  'Meta+KeyV': ['paste'],
  'Meta+KeyZ': ['undo'],
  'Shift+Meta+KeyZ': ['redo'],
  'Control+KeyD': ['deleteForward'],
  'Control+KeyH': ['deleteBackward'],
  'Control+KeyK': ['deleteToEndOfParagraph'],
  'Control+KeyT': ['transpose'],
  'Control+KeyY': ['yank'],
  // The first step leaves a paragraph at whose edge the caret already stands.
  'Alt+ArrowUp': ['moveBackward', 'moveToBeginningOfParagraph'],
  'Alt+ArrowDown': ['moveForward', 'moveToEndOfParagraph'],
  'Shift+Alt+ArrowUp': ['moveParagraphBackwardAndModifySelection'],
  'Shift+Alt+ArrowDown': ['moveParagraphForwardAndModifySelection'],
  Home: ['scrollToBeginningOfDocument'],
  End: ['scrollToEndOfDocument'],
  'Shift+Home': ['moveToBeginningOfDocumentAndModifySelection'],
  'Shift+End': ['moveToEndOfDocumentAndModifySelection'],
  PageUp: ['scrollPageBackward'],
  PageDown: ['scrollPageForward'],
  'Alt+PageUp': ['movePageUp'],
  'Alt+PageDown': ['movePageDown'],
  'Shift+PageUp': ['movePageUpAndModifySelection'],
  'Shift+PageDown': ['movePageDownAndModifySelection'],
};

export function macEditingCommands(code: string, modifiers: number): string[] | undefined {
  const isDown = (name: string): boolean => (modifiers & (MODIFIER_BITS[name] as number)) !== 0;
  const chord = [...['Alt', 'Control', 'Meta'].filter(isDown), code].join('+');
  if (MOVES[chord]) return [isDown('Shift') ? `${MOVES[chord]}AndModifySelection` : MOVES[chord]];
  if (DELETES[chord]) return [DELETES[chord]];
  return OTHERS[isDown('Shift') ? `Shift+${chord}` : chord];
}
