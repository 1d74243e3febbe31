/** Menus, lists and dialogs that an action has opened. */
import { refOf } from '../dom/refs.ts';
import { drawnOptionsOf } from '../dom/shown.ts';
import { settle } from '../dom/stability.ts';
import { isVisible } from '../dom/tree.ts';
import { askForFrame } from '../timers.ts';

const LAYERS =
  'dialog[open],:popover-open,[role=dialog],[role=alertdialog],[role=menu],[role=listbox],.dropdown-menu,.modal';
/** Chrome answers these simple selectors from its indexes, in a tenth of the time that it needs for the list above. */
const CANDIDATES = ['dialog', '[popover]', '[role]', '.dropdown-menu', '.modal'];
const OPENS_ONE = '[aria-haspopup]:not([aria-haspopup=false]),[aria-expanded=true],[data-bs-toggle],[data-toggle]';
const OPENING_MS = { quiet: 30, longest: 500 };

let before: Set<Element> | undefined;

function openLayers(): Element[] {
  const shownAs = (layer: Element): Element =>
    drawnOptionsOf(layer).length > 0 ? (layer.nextElementSibling ?? layer) : layer;
  if (!CANDIDATES.some((selector) => document.querySelector(selector))) return [];
  return [...document.querySelectorAll(LAYERS)]
    .map(shownAs)
    .filter((layer) => isVisible(layer) || layer.matches('dialog'));
}

export function noteLayers(): void {
  askForFrame();
  before = new Set(openLayers());
}

const freshLayer = (): Element | undefined => before && openLayers().find((layer) => !before?.has(layer));

/** Whether a layer has opened since, or the element says that it opens one. */
export function isLayerOpening(opener: Element | undefined): boolean {
  return before !== undefined && Boolean(freshLayer() ?? opener?.closest(OPENS_ONE));
}

/** The outermost of the layers that have opened since. */
export async function openedLayer(opener: Element | undefined): Promise<number | undefined> {
  if (isLayerOpening(opener)) await settle(OPENING_MS.quiet, OPENING_MS.longest);
  const layer = freshLayer();
  before = undefined;
  return layer && refOf(layer);
}
