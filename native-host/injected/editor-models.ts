/** Runs in the page's own world, where widely used editors keep their whole document. */

// biome-ignore lint/suspicious/noExplicitAny: the editors' own objects
type Foreign = any;

export function wholeText(field: Element): string | undefined {
  const { cmView, cmTile } = field as Foreign;
  const monaco = (globalThis as Foreign).monaco?.editor?.getEditors?.() ?? [];
  const text =
    (cmTile?.root?.view ?? cmView?.view)?.state.doc.toString() ??
    (field.closest('.CodeMirror') as Foreign)?.CodeMirror?.getValue() ??
    (field.closest('.ace_editor') as Foreign)?.env?.editor?.getValue() ??
    monaco.find((editor: Foreign) => editor.getDomNode()?.contains(field))?.getValue();
  return typeof text === 'string' ? text : undefined;
}
