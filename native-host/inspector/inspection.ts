/** Where an element comes from: its components, its listeners and its styles. */

import type { TabCall } from '../call/tab-call.ts';
import { backendNodeOf, ownWorldHandle } from '../page/elements/page-api.ts';
import type { Frame } from '../watcher/frame.ts';
import { type Component, componentsOf } from './components.ts';
import { type Listener, listenersOf } from './listeners.ts';
import { PageObjects } from './page-objects.ts';
import { Places } from './places.ts';
import { type Styles, stylesOf } from './styles.ts';

export interface Inspection extends Styles {
  framework?: string;
  components: Component[];
  listeners: Listener[];
  /** What could not be found out, and why. */
  missing: string[];
}

async function codeOf(objects: PageObjects, node: Promise<number>) {
  const records = await objects.read((await ownWorldHandle(objects.call, objects.frame, await node)).objectId);
  const finding = componentsOf(records, objects);
  const [components, listeners] = await Promise.all([finding, listenersOf(records, finding, objects)]);
  return {
    framework: records.chain?.framework,
    components: [...components.filter(({ library }) => !library), ...components.filter(({ library }) => library)],
    listeners,
  };
}

export async function inspectElement(call: TabCall, frame: Frame, ref: number, property?: string): Promise<Inspection> {
  const places = new Places(call, frame);
  const node = backendNodeOf(call, frame, ref);
  const [code, styles] = await Promise.all([
    codeOf(new PageObjects(call, frame, places), node),
    stylesOf(call, frame, ref, node, places, property),
  ]);
  if ([...code.components, ...code.listeners, ...styles.styles].some(({ served, library }) => served && !library))
    places.missing.add(
      'no source map covers the places that are addresses; their lines are those of the files as served',
    );
  return { ...code, ...styles, missing: [...places.missing].sort() };
}
