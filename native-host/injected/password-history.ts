/**
 * Remembers which fields have been passwords, since a "show" button leaves no trace of that. It runs at the start of
 * every document, so it watches one attribute, and follows added nodes only in a tree that has a password field.
 */
import { evictOldest } from '../shared/protocol/evict.ts';
import { WAS_PASSWORD_EVENT } from './marks.ts';

/** How many elements are searched for shadow roots at one time. */
const SEARCHED = 400;
const TYPE_CHANGES = { subtree: true, attributeFilter: ['type'], attributeOldValue: true };

const passwords = new WeakSet<Element>();
/** The latest password fields, to be compared with what takes their place. */
const recent = new Set<HTMLInputElement>();
const watched = new WeakSet<Node>();
const followed = new WeakSet<Node>();
const observer = new MutationObserver(takeIn);

function remember(field: HTMLInputElement): void {
  if (passwords.has(field)) return;
  passwords.add(field);
  recent.add(field);
  evictOldest(recent, 20);
  const root = field.getRootNode();
  if (followed.has(root)) return;
  followed.add(root);
  watched.add(root);
  observer.observe(root, { ...TYPE_CHANGES, childList: true });
}

function inputsIn(nodes: NodeList): HTMLInputElement[] {
  return [...nodes].flatMap((node) =>
    node instanceof HTMLInputElement ? node : node instanceof Element ? [...node.querySelectorAll('input')] : [],
  );
}

/** A new field succeeds a password if it has the same place among as many fields, under the same parent. */
function findSuccessors(records: MutationRecord[]): void {
  for (const { target, removedNodes } of records) {
    if (!inputsIn(removedNodes).some((field) => passwords.has(field))) continue;
    const here = records.filter((record) => record.target === target);
    const gone = here.flatMap((record) => inputsIn(record.removedNodes));
    const come = here.flatMap((record) => inputsIn(record.addedNodes));
    if (gone.length !== come.length) continue;
    for (const [at, field] of come.entries()) {
      const old = gone[at] as HTMLInputElement;
      // The next step of a form has a field in the same place, with another name and without the value.
      const isAnother = old.name !== field.name && old.value !== field.value;
      if (passwords.has(old) && field.type === 'text' && !isAnother) remember(field);
    }
  }
}

function takeIn(records: MutationRecord[]): void {
  for (const { target, oldValue } of records)
    if (target instanceof HTMLInputElement && (oldValue?.toLowerCase() === 'password' || target.type === 'password'))
      remember(target);
  if ([...recent].some(({ isConnected }) => !isConnected)) findSuccessors(records);
}

export function wasPassword(field: HTMLInputElement): boolean {
  const pending = observer.takeRecords();
  if (pending.length > 0) takeIn(pending);
  if (passwords.has(field)) return true;
  // Some pages keep two fields and show one of them, and some draw the whole form again.
  const standsIn = ({ value, id, name, isConnected }: HTMLInputElement): boolean =>
    (value !== '' && value === field.value && (value.length > 3 || !isConnected)) ||
    (!isConnected && ((id !== '' && id === field.id) || (name !== '' && name === field.name)));
  if (field.type === 'password' || (field.type === 'text' && [...recent].some(standsIn))) remember(field);
  return passwords.has(field);
}

export function watchRoot(root: Document | ShadowRoot): void {
  if (!watched.has(root)) observer.observe(root, TYPE_CHANGES);
  watched.add(root);
  for (const field of root.querySelectorAll<HTMLInputElement>('input[type=password]')) remember(field);
}

/** An observer does not see into shadow roots, so those nearest to where the person acts are looked for. */
function watchAround(path: EventTarget[]): void {
  const seen = new Set<Element>();
  const visit = (parent: ParentNode): void => {
    if (parent instanceof Element && parent.shadowRoot) {
      watchRoot(parent.shadowRoot);
      visit(parent.shadowRoot);
    }
    for (let child = parent.firstElementChild; child && seen.size < SEARCHED; child = child.nextElementSibling) {
      if (seen.has(child)) continue;
      seen.add(child);
      visit(child);
    }
  };
  for (const node of path) {
    if (node instanceof ShadowRoot || node instanceof Document) watchRoot(node);
    if (node instanceof Element || node instanceof ShadowRoot) visit(node);
  }
}

function beforeAction(event: Event): void {
  watchAround(event.composedPath());
}

function onLoad(): void {
  watchAround([document.documentElement, document]);
}

function onField(event: Event): void {
  const [field] = event.composedPath();
  if (field instanceof HTMLInputElement && wasPassword(field) && event.type === WAS_PASSWORD_EVENT)
    event.preventDefault();
}

/** A frame's window may outlive its first, empty document, so this can run twice in it. */
export function start(): void {
  watchRoot(document);
  if (document.readyState !== 'loading') onLoad();
  addEventListener('DOMContentLoaded', onLoad, true);
  for (const name of ['pointerdown', 'focusin', 'click']) addEventListener(name, beforeAction, true);
  for (const name of ['beforeinput', 'input', WAS_PASSWORD_EVENT]) addEventListener(name, onField, true);
}
