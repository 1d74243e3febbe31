/** The components that have rendered an element. As in a stack, each has the place where it renders the one before. */

import type { Records } from '../injected/framework-records.ts';
import type { Owner } from '../injected/frameworks/findings.ts';
import { parseStack } from '../shared/cdp/stacks.ts';
import { originalName, type PageFunction, type PageObjects } from './page-objects.ts';
import { NOWHERE, type Place, type Places } from './places.ts';
import { linesOfTag } from './vue-template.ts';

export interface Component extends Place {
  name: string;
  /** The place is where the component is defined, because where it renders is not recorded. */
  definition?: true;
  /** Where several tags of a template fit, in place of `line`. */
  candidates?: number[];
}

async function renderPlace(
  owner: Owner,
  defined: PageFunction | undefined,
  places: Places,
): Promise<Omit<Component, 'name'> | undefined> {
  const { file, line, column, stack, tag } = owner;
  const [, caller] = parseStack(stack ?? '');
  // Past 10,000 elements in a second, React gives them all one stand-in for a stack.
  if (caller && !caller.name.includes('UnknownOwner')) return (await places.ofStackFrame(caller))?.place;
  if (typeof file !== 'string') return undefined;
  const place = await places.ofPath(file, line);
  if (place.library || (line && !column)) return place;
  const isDefinedThere = defined?.place.file && file.replaceAll('\\', '/').endsWith(defined.place.file);
  const source = (await places.sourceOf(place)) ?? (isDefinedThere ? defined.source : undefined);
  // Some set-ups count React's lines after they have added their own to the file.
  if (line && column && source && !source.split('\n')[line - 1]?.startsWith('<', column - 1)) return undefined;
  if (line) return place;
  const lines = source && tag ? linesOfTag(source, tag) : [];
  if (lines.length === 0) places.missing.add(`Vue records no lines, and the tag could not be found in ${place.file}`);
  return lines.length > 1 ? { ...place, candidates: lines } : { ...place, line: lines[0] ?? null };
}

async function componentOf(owner: Owner, objects: PageObjects): Promise<Component> {
  const defined = owner.definition === undefined ? undefined : await objects.functionOf(objects.at(owner.definition));
  const name = (defined ? originalName(defined, owner.name) : owner.name) || 'Anonymous';
  const place = await renderPlace(owner, defined, objects.places);
  // A library's wrapper, such as Emotion's `jsx`, may stand between the app's component and React.
  if (place && !(place.library && defined?.place.file && !defined.place.library)) return { name, ...place };
  return defined?.place.file ? { name, ...defined.place, definition: true } : { name, ...NOWHERE };
}

/** Innermost first, and in step with the chain's owners. */
export async function componentsOf({ chain, chainOf, hasSvelte }: Records, objects: PageObjects): Promise<Component[]> {
  const { missing } = objects.places;
  if (!chain && hasSvelte) missing.add('Svelte has no record of this element; a production build keeps none');
  if (!chain) return [];
  if (chain.isProduction)
    missing.add(
      chain.owners.length > 0
        ? `this is a production build of ${chain.framework}, which does not record where an element is rendered`
        : `this is a production build of ${chain.framework}, which does not record components`,
    );
  if (chainOf && chain.owners.length > 0)
    missing.add(`${chain.framework} has no record of this element; the components are those of ${chainOf} around it`);
  const components = await Promise.all(chain.owners.map((owner) => componentOf(owner, objects)));
  if (!chain.isProduction && components.some(({ definition, file, library }) => (definition || !file) && !library))
    missing.add(`${chain.framework} has no usable record of where some of the components render`);
  return components;
}
