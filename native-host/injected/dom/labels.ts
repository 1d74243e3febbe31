/** For each tree, its controls' labels. It lasts only until the running script ends, as the page may then change. */
const labelIndexes = new Map<Node, Map<Element, Element[]>>();

/** `element.labels` searches the whole document for each control: seconds, on a page with thousands. */
export function labelsOf(element: Element): Element[] {
  const root = element.getRootNode() as ParentNode;
  let index = labelIndexes.get(root);
  if (!index) {
    index = new Map();
    for (const label of root.querySelectorAll('label')) {
      const { control } = label;
      if (control) index.set(control, [...(index.get(control) ?? []), label]);
    }
    labelIndexes.set(root, index);
    void Promise.resolve().then(() => labelIndexes.delete(root));
  }
  return index.get(element) ?? [];
}
